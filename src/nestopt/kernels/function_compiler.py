"""Machine code for a link or a formula, which the kernels call by its address.

The function is called once, on symbols that write down what is done to them in LLVM's language.
So the code is always that of the function as it is now, with the numbers that it refers to.
Machine code is kept in memory by its text, since making it takes longer than tracing does.
"""

import ctypes
import struct
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from nestopt.core.oracle import Uncompilable
from nestopt.problems.value_and_slope import several

_PROBE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_INSTRUCTIONS = {np.add: "fadd", np.subtract: "fsub", np.multiply: "fmul", np.divide: "fdiv"}
_TESTS = {np.less: "olt", np.less_equal: "ole", np.greater: "ogt", np.greater_equal: "oge"}
_TESTS |= {np.equal: "oeq", np.not_equal: "une"}
_FROM_C = "exp exp2 expm1 log log2 log10 log1p cbrt hypot copysign fmod floor ceil trunc rint"
_FROM_C += " sin cos tan sinh cosh tanh arcsin arccos arctan arctan2 arcsinh arccosh arctanh"
_CALLS = {getattr(np, name): name.replace("arc", "a") for name in _FROM_C.split()}
_CALLS |= {np.power: "pow", np.float_power: "pow", np.fmax: "fmax", np.fmin: "fmin"}
_CALLS |= {np.sqrt: "llvm.sqrt.f64", np.absolute: "llvm.fabs.f64", np.fabs: "llvm.fabs.f64"}
# In terms of the others. A comparison gives 0 or 1, and NaN is passed on, as in NumPy.
_DERIVED: dict[Any, Callable[..., Any]] = {
    np.negative: lambda a: -1.0 * a,
    np.positive: lambda a: a,
    np.square: lambda a: a * a,
    np.reciprocal: lambda a: 1 / a,
    np.maximum: lambda a, b: np.where(a < b, b, np.where(b == b, a, b)),
    np.minimum: lambda a, b: np.where(a > b, b, np.where(b == b, a, b)),
    np.sign: lambda a: np.where(a > 0, 1.0, np.where(a < 0, -1.0, a + 0.0)),
    np.heaviside: lambda a, b: np.where(a == 0, b, np.maximum(np.sign(a), 0.0)),
    np.logaddexp: lambda a, b: (
        np.maximum(a, b) + np.log1p(np.exp(-np.where(a == b, 0.0, abs(a - b))))
    ),
    np.clip: lambda *arguments, **bounds: _clipped(*arguments, **bounds),
    np.ones_like: lambda a: 1.0,
    np.zeros_like: lambda a: 0.0,
    **dict.fromkeys([np.logical_and, np.bitwise_and], lambda a, b: np.where(a, b != 0, 0.0)),
    **dict.fromkeys([np.logical_or, np.bitwise_or], lambda a, b: np.where(a, 1.0, b != 0)),
    **dict.fromkeys([np.logical_not, np.invert], lambda a: a == 0),
}
_KNOWN = {*_INSTRUCTIONS, *_TESTS, *_CALLS, *_DERIVED, np.where}
_POWERS: dict[Any, Any] = {2: np.square, 0.5: np.sqrt}  # as NumPy takes them
# All is computed in doubles. On booleans and integers, only these then give what NumPy gives.
_CHOICES = {np.where, np.maximum, np.minimum, np.absolute, np.ones_like, np.zeros_like, np.multiply}
_LOGIC = {np.logical_and, np.logical_or, np.logical_not, np.bitwise_and, np.bitwise_or, np.invert}
_EXACT = {
    np.dtype(bool): {*_CHOICES, *_LOGIC, *_TESTS},
    np.dtype(np.int64): {*_CHOICES, np.add, np.subtract, np.negative, np.square, np.sign, np.clip},
}


class TracedNumber(NDArrayOperatorsMixin):
    """A number that the function computes. It is a multiple of score^degree, if that is known."""

    sample = np.ones(1)  # an array of the type that NumPy would have here

    def __init__(self, code: "_Code", name: str, degree: int | None = None) -> None:
        self._code, self.name, self.degree = code, name, degree

    def __array_ufunc__(self, ufunc: Any, method: str, *arguments: Any, **keywords: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return self._code.apply(function, arguments, keywords)

    def __array_function__(self, function: Any, _: Any, arguments: Any, keywords: Any) -> Any:
        return self._code.apply(function, arguments, dict(keywords))

    def __bool__(self) -> bool:
        raise Uncompilable("branches on a value; use np.where")


class _Code:
    """The lines of one function. Its constants stand in them, unless it `loads_constants`."""

    def __init__(self, loads_constants: bool) -> None:
        self.lines: list[str] = []
        self.declared: dict[str, int] = {}
        self.constants: list[float] = []
        self._loads_constants = loads_constants

    def name(self, operand: Any) -> str:
        if isinstance(operand, TracedNumber):
            return operand.name
        if not self._loads_constants:
            return "0x" + struct.pack(">d", float(operand)).hex()
        self.constants.append(float(operand))
        return self.load("constants", len(self.constants) - 1)

    def address(self, array: str, position: int) -> str:
        return self.line(f"getelementptr double, ptr %{array}, i64 {position}")

    def load(self, array: str, position: int) -> str:
        return self.line(f"load double, ptr {self.address(array, position)}")

    def apply(
        self, function: Any, arguments: Sequence[Any], keywords: dict[str, Any]
    ) -> TracedNumber:
        """A call that is known in full: its function, its keywords and the type of its result."""
        name, out = function.__name__, keywords.pop("out", None)
        if function not in _KNOWN:
            raise Uncompilable(f"calls {name}, which has no machine code here")
        if keywords and function is not np.clip:
            raise Uncompilable(f"calls {name} with {next(iter(keywords))}=")
        samples = {key: _sample(value) for key, value in keywords.items()}
        sample = function(*map(_sample, arguments), **samples)
        if sample.dtype != float and function not in _EXACT.get(sample.dtype, ()):
            raise Uncompilable(f"calls {name} in the type {sample.dtype}; multiply by 1.0 first")
        value = self._computed(function, arguments, keywords)
        if sample.dtype == np.int64:  # which has no -0
            value = self._computed(np.add, (value, 0.0), {})
        (result,) = [TracedNumber(self, "")] if out is None else several(out)  # `a -= b` has an out
        if out is not None and (
            type(result) is not TracedNumber or result.sample.dtype != sample.dtype
        ):
            raise Uncompilable(f"calls {name} with an array of another kind as out=")
        result.name, result.degree = self.name(value), getattr(value, "degree", 0)
        result.sample = sample
        return result

    def _computed(self, function: Any, arguments: Sequence[Any], keywords: dict[str, Any]) -> Any:
        if function is np.power and np.isscalar(arguments[1]) and arguments[1] in _POWERS:
            function, arguments = _POWERS[arguments[1]], arguments[:1]
        if function in _DERIVED:
            return _DERIVED[function](*arguments, **keywords)
        names = [self.name(argument) for argument in arguments]
        if function in _INSTRUCTIONS:
            text = f"{_INSTRUCTIONS[function]} double {', '.join(names)}"
            return TracedNumber(self, self.line(text), _degree(function, *arguments))
        if function in _TESTS:
            test = self.line(f"fcmp {_TESTS[function]} double {', '.join(names)}")
            return TracedNumber(self, self.line(f"uitofp i1 {test} to double"))
        if function is np.where:
            test = self.line(f"fcmp une double {names[0]}, 0.0")
            return TracedNumber(
                self, self.line(f"select i1 {test}, double {names[1]}, double {names[2]}")
            )
        self.declared[_CALLS[function]] = len(names)
        given = ", ".join(f"double {name}" for name in names)
        return TracedNumber(self, self.line(f"call double @{_CALLS[function]}({given})"))

    def line(self, text: str) -> str:
        self.lines.append(f"%v{len(self.lines)} = {text}")
        return f"%v{len(self.lines) - 1}"

    def compiled(
        self, signature: str, ending: list[str], probe: str, results: int
    ) -> "MachineCode":
        """`probe` calls the function on the numbers at %given, and stores all at %results."""
        declared = (
            f"declare double @{f}({','.join(['double'] * n)})" for f, n in self.declared.items()
        )
        function = f"define {signature} {{", *self.lines, *ending, "}"
        head = "define void @probe(ptr %given, ptr %results, ptr %constants) {"
        probing = head, probe, "ret void", "}"
        owner = _compile("\n".join([*declared, *function, *probing]))
        return MachineCode(
            owner.get_function_address("f"), owner, results, np.array(self.constants)
        )


class MachineCode(NamedTuple):
    address: int
    owner: Any  # the code lives as long as this does
    results: int
    constants: np.ndarray  # for a formula's last argument

    def on_rows(self, inputs: np.ndarray) -> np.ndarray:
        """(rows, arguments) -> (rows, results), from the very code that the kernels call."""
        given, results = np.ascontiguousarray(inputs, float), np.empty((len(inputs), self.results))
        probe = _PROBE(self.owner.get_function_address("probe"))
        source, target = given.ctypes.data, results.ctypes.data
        constants = self.constants.ctypes.data
        for row in range(len(given)):
            probe(source + row * given.strides[0], target + row * results.strides[0], constants)
        return results


def compile_link(link: Callable[..., Sequence[Any]]) -> tuple[MachineCode, bool, bool]:
    """(score, target, other score, weight) -> two values with their slopes. It also says whether
    the slopes are multiples of the score, and whether the target is read."""
    # A link runs for every row, so it pays to let LLVM see its constants.
    code, four, packed = _Code(loads_constants=False), "[4 x double]", "undef"
    names = ["%score", "%target", "%other", "%weight"]
    given = [TracedNumber(code, name, 1 if name == "%score" else None) for name in names]
    results = [*_traced(link, *given), 0.0, 0.0][:4]
    for place, result in enumerate(results):
        packed = code.line(f"insertvalue {four} {packed}, double {code.name(result)}, {place}")
    arguments = ", ".join(f"double {name}" for name in names)
    probe = "\n".join(
        [
            f"%all = load {four}, ptr %given",
            *(f"{name} = extractvalue {four} %all, {place}" for place, name in enumerate(names)),
            f"%linked = call {four} @f({arguments})",
            f"store {four} %linked, ptr %results",
        ]
    )
    compiled = code.compiled(f"{four} @f({arguments})", [f"ret {four} {packed}"], probe, 4)
    linear = getattr(results[1], "degree", 0) == 1 and code.name(results[3]) == code.name(0.0)
    return compiled, linear, any("%target" in line for line in code.lines)


def compile_formula(formula: Callable[..., Any], inputs: int) -> MachineCode:
    """Pointers to y, the value, the Jacobian and the constants -> 1 if a floor acted, or else 0.

    Formulas that differ only in their constants thus share their machine code.
    """
    code = _Code(loads_constants=True)
    y = [TracedNumber(code, code.load("y", k)) for k in range(inputs)]
    *arrays, floored = _traced(formula, *y)
    stores = [
        f"store double {code.name(entry)}, ptr {code.address(array, k)}"
        for array, entries in zip(("value", "jacobian"), arrays, strict=True)
        for k, entry in enumerate(entries)
    ]
    signature = "double @f(ptr %y, ptr %value, ptr %jacobian, ptr %constants)"
    probe = f"""%jacobian = getelementptr double, ptr %results, i64 {len(arrays[0])}
        %last = getelementptr double, ptr %results, i64 {len(stores)}
        %floored = call double @f(ptr %given, ptr %results, ptr %jacobian, ptr %constants)
        store double %floored, ptr %last"""
    ending = [*stores, f"ret double {code.name(floored)}"]
    return code.compiled(signature, ending, probe, len(stores) + 1)


def _traced(function: Callable[..., Any], *symbols: TracedNumber) -> Any:
    try:
        with np.errstate(all="ignore"):
            return function(*symbols)
    except Uncompilable:
        raise
    except Exception as error:  # it works on arrays, so the symbols are the cause
        raise Uncompilable(f"uses more than arithmetic and NumPy's ufuncs ({error})") from error


@lru_cache(maxsize=256)
def _compile(text: str) -> Any:
    target = llvm.Target.from_triple(_host()[0]).create_target_machine(*_host()[1:], jit=True)
    owner = llvm.create_mcjit_compiler(llvm.parse_assembly(text), target)
    owner.finalize_object()
    return owner


@cache
def _host() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    features = llvm.get_host_cpu_features().flatten()
    return llvm.get_default_triple(), llvm.get_host_cpu_name(), features


def _sample(operand: Any) -> Any:
    return operand.sample if isinstance(operand, TracedNumber) else operand


def _degree(function: Any, *operands: Any) -> int | None:
    first, second = (getattr(operand, "degree", 0) for operand in operands)
    if first is None or second is None:
        return None
    if function in (np.multiply, np.divide):
        return first + second if function is np.multiply else first - second
    return first if first == second else None


def _clipped(a: Any, a_min: Any = None, a_max: Any = None, **bounds: Any) -> Any:
    low, high = bounds.pop("min", a_min), bounds.pop("max", a_max)
    if bounds:
        raise Uncompilable(f"calls clip with {next(iter(bounds))}=")
    raised = a if low is None else np.maximum(a, low)
    return raised if high is None else np.minimum(raised, high)
