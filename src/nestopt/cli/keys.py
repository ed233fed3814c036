"""The keys of `solve` and `compare`. Help imports this file, so it stays light."""

from textwrap import fill
from typing import Annotated, Any, NamedTuple, TypedDict, get_args, get_type_hints

from nestopt.solving import catalog
from nestopt.solving.catalog import DEFAULT_PASSES, PASSES_TO_A_TOLERANCE, USUAL_METHODS


class Key(NamedTuple):
    kind: type
    help: str
    default: Any = None


class DataOptions(TypedDict, total=False):
    """The keys under `data.`, each with its type and its help."""

    path: Annotated[str, "a French library file, CSV, TSV, xlsx, Parquet, LIBSVM text or npz"]
    units: Annotated[str, "percent, fraction or price; percent by default"]
    columns: Annotated[str, "the assets or features to use, by name or number, with commas"]
    header: Annotated[bool, "whether a row names the columns; detected by default"]
    asset: Annotated[str, "in a long table, the column that names the assets; or none"]
    value: Annotated[str, "in a long table, the column of returns or prices"]
    missing: Annotated[str, "drop_rows, drop_columns, zero or keep; by default, gaps are errors"]
    block: Annotated[str, "a table of the file, by its number from 1 or words of its title"]
    sheet: Annotated[str, "a sheet of a workbook, by its name or its number from 1"]
    encoding: Annotated[str, "a Python codec, such as cp1251; detected by default"]
    decimal: Annotated[str, "point or comma; detected by default"]
    first: Annotated[str, "the first date of returns to use: 1963, 196307 or 1963-07-01"]
    last: Annotated[str, "the last date of returns to use"]
    date_order: Annotated[str, "dmy or mdy, for dates such as 01/02/2024"]
    label: Annotated[str, "the column of labels, by its name or its number from 1"]
    categories: Annotated[str, "encode or ignore columns of text; ignored if any holds numbers"]
    intercept: Annotated[bool, "add a feature that is always 1"]
    features: Annotated[int, "pad labelled examples with zeros to this width"]
    zero_based: Annotated[bool, "whether LIBSVM indices start at 0; detected by default"]
    test: Annotated[str, "a second file of labelled examples, to score the classifier on"]


_DATA = {
    f"data.{name}": Key(*get_args(annotation))
    for name, annotation in get_type_hints(DataOptions, include_extras=True).items()
}
_BUDGET = {
    "budget.passes": Key(
        float,
        f"passes over the data; {DEFAULT_PASSES} if no limit is given, "
        f"or {PASSES_TO_A_TOLERANCE} with a tolerance",
    ),
    "budget.samples": Key(float, "rows drawn"),
    "budget.calls": Key(float, "component values and Jacobians evaluated"),
    "budget.steps": Key(float, "updates of the iterate"),
    "budget.tolerance": Key(float, "also stop once the gradient mapping has at most this norm"),
}
_RUNNING = {
    "start": Key(str, "a weights.csv or result.json to start from"),
    "seed": Key(int, "each run's seed is derived from it", 0),
    "records": Key(int, "points of the trace, at which the tolerance is tested", 100),
    "backend": Key(str, "numpy, or cupy for a GPU", "numpy"),
    "engine": Key(str, "array, compiled (Numba), or auto for the quicker one", "auto"),
}
_PROBLEM = {"problem": Key(str, "a problem below, or FILE.py:FUNCTION")}
KEYS = {
    "solve": {
        **_PROBLEM,
        "method": Key(
            str,
            "a method below, or FILE.py:CLASS; by default the deterministic solver, which needs "
            f"no budget, or else the first of {', '.join(USUAL_METHODS[:3])} that suits",
        ),
        "certify": Key(bool, "use the deterministic solver, to answer or to judge a method", True),
        "out": Key(str, "the folder for the results", "nestopt-solve"),
        **_DATA,
        **_BUDGET,
        "runs": Key(int, "independent runs, of which the best is reported", 1),
        **_RUNNING,
    },
    "compare": {
        **_PROBLEM,
        "methods": Key(
            str,
            "methods below or FILE.py:CLASS, with commas between, and as NAME@LABEL to enter "
            "one twice; by default those of "
            f"{', '.join(USUAL_METHODS)} that suit the problem",
        ),
        "out": Key(str, "the folder for the results", "nestopt-compare"),
        **{name: key for name, key in _DATA.items() if name != "data.test"},
        **_BUDGET,
        "runs": Key(int, "independent runs of each method", 5),
        **_RUNNING,
    },
}
_OPTIONS = {
    "solve": {
        "method.step": "the step; by default a short pilot finds one",
        "method.OPTION": "such as method.batch=64; `nestopt list NAME` shows a method's options",
    },
    "compare": {
        "method.OPTION": "for every method that has the option, such as method.batch=64",
        "NAME.OPTION": "for one method or label, such as civr.epoch=50; a step is then not tuned",
    },
}


def help_text(command: str) -> str:
    """The keys and names that a command takes, for its help."""
    keys = {}
    for name, key in KEYS[command].items():
        keys[name] = key.help if key.default is None else f"{key.help} (default: {key.default})"
    options = {"problem.OPTION": "such as problem.risk=0.5; `nestopt list NAME` shows them"}
    sections = {
        "keys": keys,
        "options of the problem and the method": options | _OPTIONS[command],
        "names": {"problems": ", ".join(catalog.PROBLEMS), "methods": ", ".join(catalog.METHODS)},
    }
    return "\n\n".join(f"{title}:\n{columns(rows)}" for title, rows in sections.items())


def columns(rows: dict[str, str], width: int = 18) -> str:
    """Names on the left, and their wrapped text on the right."""
    indent = " " * (width + 2)
    return "\n".join(
        fill(text, 88, initial_indent=f"  {name} ".ljust(len(indent)), subsequent_indent=indent)
        for name, text in rows.items()
    )
