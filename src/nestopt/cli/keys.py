"""The keys of `solve` and `compare`. Help imports this file, so it stays light."""

from textwrap import fill
from typing import Any, NamedTuple

from nestopt.solving import catalog
from nestopt.solving.catalog import DEFAULT_PASSES, PASSES_TO_A_TOLERANCE, USUAL_METHODS


class Key(NamedTuple):
    kind: type
    help: str
    default: Any = None


_DATA = {
    "data.path": Key(str, "a French library file, CSV, TSV, xlsx, Parquet, LIBSVM text or npz"),
    "data.units": Key(str, "percent, fraction or price; percent by default"),
    "data.columns": Key(str, "the assets or features to use, by name or number, with commas"),
    "data.header": Key(bool, "whether a row names the columns; detected by default"),
    "data.asset": Key(str, "in a long table, the column that names the assets; or none"),
    "data.value": Key(str, "in a long table, the column of returns or prices"),
    "data.missing": Key(str, "drop_rows, drop_columns, zero or keep; by default, gaps are errors"),
    "data.block": Key(str, "a table of the file, by its number from 1 or words of its title"),
    "data.sheet": Key(str, "a sheet of a workbook, by its name or its number from 1"),
    "data.encoding": Key(str, "a Python codec, such as cp1251; detected by default"),
    "data.decimal": Key(str, "point or comma; detected by default"),
    "data.first": Key(str, "the first date of returns to use: 1963, 196307 or 1963-07-01"),
    "data.last": Key(str, "the last date of returns to use"),
    "data.date_order": Key(str, "dmy or mdy, for dates such as 01/02/2024"),
    "data.label": Key(str, "the column of labels, by its name or its number from 1"),
    "data.categories": Key(str, "encode or ignore columns of text; ignored if any holds numbers"),
    "data.intercept": Key(bool, "add a feature that is always 1"),
    "data.features": Key(int, "pad labelled examples with zeros to this width"),
    "data.zero_based": Key(bool, "whether LIBSVM indices start at 0; detected by default"),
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
        "data.test": Key(str, "a second file of labelled examples, to score the classifier on"),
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
        **_DATA,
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


def described(command: str) -> str:
    """The keys and names that a command takes, for its help."""
    keys = {
        name: key.help + ("" if key.default is None else f" (default: {key.default})")
        for name, key in KEYS[command].items()
    }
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
