"""The names of methods and problems. Nothing is imported until it is asked for."""

import hashlib
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from nestopt.errors import NestoptError, unknown

METHODS = {
    "civr": "civr:Civr",
    "civr_adp": "civr:CivrAdp",
    "civr_restarted": "civr:CivrRestarted",
    "c_saga": "c_saga:CSaga",
    "npag": "npag:Npag",
    "nested_spider": "npag:NestedSpider",
    "prox_spider": "npag:ProxSpider",
    "prox_svrg": "npag:ProxSvrg",
    "prox_saga": "npag:ProxSaga",
    "prox_sarah_cstp": "prox_sarah:ProxSarahCstp",
    "prox_sarah_vstp": "prox_sarah:ProxSarahVstp",
    "vrsc_pg": "vrsc_pg:VrscPg",
    "plain_svrg": "vrsc_pg:PlainSvrg",
    "comp_svrg_1": "vrsc_pg:CompSvrg1",
    "comp_svrg_2": "vrsc_pg:CompSvrg2",
    "svr_admm": "svr_admm:SvrAdmm",
    "scgd": "scgd:Scgd",
    "scgd_accelerated": "scgd:ScgdAccelerated",
    "asc_pg": "scgd:AscPg",
    "a_tscgd": "scgd:ATscgd",
    "nasa": "nasa:Nasa",
    "nlasg": "nasa:Nlasg",
    "scsc": "scsc:Scsc",
    "ssd": "ssd:Ssd",
    "smvr": "smvr:Smvr",
    "smvr_np": "smvr:SmvrNp",
    "smvr_fs": "smvr:SmvrFs",
    "smvr_adagrad": "smvr:SmvrAdagrad",
    "smvr_adam": "smvr:SmvrAdam",
    "smvr_amsgrad": "smvr:SmvrAmsgrad",
    "smvr_stagewise": "smvr_stagewise:SmvrStagewise",
    "smvr_fs_stagewise": "smvr_stagewise:SmvrFsStagewise",
    "sgd": "plain:Sgd",
    "adam": "plain:Adam",
}

# A problem is a function: data first, by the names of a prepared data set's arrays, then options.
PROBLEMS = {
    "mean_variance": "mean_variance:mean_variance",
    "mean_deviation": "mean_deviation:mean_deviation",
    "classification": "classification:classification",
    "policy_evaluation": "policy_evaluation:policy_evaluation",
    "tilted_erm": "tilted_erm:tilted_erm",
    "kl_dro": "kl_dro:kl_dro",
    "maml": "maml.composition:maml",
}

# The first of these that suits a problem stands in for the deterministic solver, and all that suit
# it are compared.
USUAL_METHODS = ("civr", "smvr_fs", "smvr", "nested_spider", "c_saga", "vrsc_pg", "asc_pg")
DEFAULT_PASSES, PASSES_TO_A_TOLERANCE = 100, 1000
STEPS_FOR_A_PASS = 100  # where there is no finite sum


def short_name(name: str) -> str:
    """`MyMethod` for `my_file.py:MyMethod`."""
    return name.rpartition(":")[2]


def name_of(method: type) -> str:
    """A built-in method's name, or else that of the class."""
    place = f"{method.__module__.removeprefix('nestopt.methods.')}:{method.__name__}"
    return next((name for name, known in METHODS.items() if known == place), method.__name__)


def locate(kind: str, name: str) -> tuple[str, str]:
    """The module, or user's file, and the attribute behind `civr` or `my_file.py:MyMethod`."""
    where, _, inside = str(name).rpartition(":")
    if where.endswith(".py"):
        return where, inside
    if str(name).endswith(".py"):
        raise NestoptError(f"{name} is a file. Name the {kind} in it too, as {name}:NAME.")
    known = {"method": METHODS, "problem": PROBLEMS}[kind]
    if str(name) not in known:
        raise unknown(kind, name, known)
    module, inside = known[name].split(":")
    return f"nestopt.{kind}s.{module}", inside


def load(kind: str, name: str) -> Any:
    """A method's class or a problem's function."""
    return attribute(*locate(kind, name))


def attribute(where: str, name: str) -> Any:
    """An attribute of a module, or of a user's `.py` file."""
    module = _import_file(Path(where)) if where.endswith(".py") else import_module(where)
    if not hasattr(module, name):
        raise unknown(f"name in {where}", name, (n for n in vars(module) if n[0] != "_"))
    return getattr(module, name)


def _import_file(path: Path) -> ModuleType:
    """The file as it is now. Python's bytecode would miss an edit within the same second."""
    if not path.is_file():
        raise NestoptError(f"There is no file {path}. Give its path from the current folder.")
    file, source = path.resolve(), path.read_bytes()
    name = f"nestopt_user_{hashlib.sha256(bytes(file) + source).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            exec(compile(source, file, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
