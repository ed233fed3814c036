"""The `nestopt` command. Each subcommand imports what it needs only when it runs."""

import os
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from textwrap import fill
from typing import NoReturn

import nestopt
from nestopt.cli import keys
from nestopt.cli.terminal import INTERRUPTED, say
from nestopt.errors import NestoptError

BAD_INPUT, PIPE_CLOSED = 2, 141
_EXAMPLES = {
    "solve": "problem=mean_variance data.path=returns.csv out=fit",
    "compare": "problem=mean_variance methods=civr,c_saga,smvr data.path=returns.csv out=race",
}
_WRITES = {
    "solve": "It writes result.json, weights.csv, trace.csv and convergence.png.",
    "compare": "It writes ranking.{json,csv,md,tex}, final.{csv,md,tex} and convergence.{png,csv}.",
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    # argparse takes one run of positional arguments, but a flag may stand among the keys.
    if arguments.command in keys.KEYS and not any(other.startswith("-") for other in others):
        arguments.overrides += others
    elif others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    if arguments.version:
        print(f"nestopt {nestopt.__version__}")
        return 0
    if arguments.command is None:
        parser.print_help()
        return BAD_INPUT
    return _run(arguments)


def _run(arguments: Namespace) -> int:
    os.environ.pop("MPLBACKEND", None)  # one inherited from Jupyter may not be installed here
    module, function = arguments.handler.split(":")
    try:
        status = getattr(import_module(f"nestopt.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("nestopt: Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
        return PIPE_CLOSED
    except Exception as error:
        message = _explained(error, getattr(arguments, "overrides", []))
        if arguments.traceback or message is None:
            raise
        say(f"nestopt: {message}")
        return BAD_INPUT
    return status


def _explained(error: Exception, overrides: list[str]) -> str | None:
    """One line for an error that the user can mend, or None for a fault of ours."""
    from traceback import extract_tb

    if isinstance(error, NestoptError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Use fewer runs, a smaller batch or a part of the data."
    places = [(frame.filename, frame.lineno) for frame in extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    ours = Path(nestopt.__file__).parent
    for file, line in reversed(places):
        named = any(f"{Path(file).name}:" in override for override in overrides)
        if named and not Path(file).is_relative_to(ours):
            return (
                f"{Path(file).name}, line {line}: {type(error).__name__}: {error}. "
                "Correct the file; --traceback shows the calls."
            )
    if isinstance(error, OSError):
        cause = f"{error.filename or 'A file'} cannot be used: {error.strerror or error}"
        return f"{cause}. Check the path, its permissions and the free space."
    return None


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        say(f"nestopt: {message}. See `{self.prog} --help`.")
        sys.exit(BAD_INPUT)


def _parser() -> ArgumentParser:
    parser = _Parser(
        prog="nestopt",
        description="Stochastic compositional optimization.",
        epilog="`nestopt COMMAND --help` describes a command. The exit status is 0 for success, "
        "1 for a diverged run or a failed check, and 2 for bad input.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, handler: str, summary: str, details: str) -> ArgumentParser:
        added = commands.add_parser(
            name,
            help=summary,
            description=fill(f"{summary[0].upper()}{summary[1:]}. {details}", 88),
            formatter_class=RawDescriptionHelpFormatter,
        )
        added.add_argument("--traceback", action="store_true", help="show errors in full")
        added.set_defaults(handler=handler)
        return added

    for name, summary in (
        ("solve", "solve one problem on your file"),
        ("compare", "tune several methods equally on one problem, and rank them"),
    ):
        added = command(name, f"{name}:run", summary, _WRITES[name])
        added.epilog = f"{keys.help_text(name)}\n\nexample:\n  nestopt {name} {_EXAMPLES[name]}"
        added.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="in Hydra's syntax")

    summary = "show the methods, problems and data sets, and what suits what"
    added = command("list", "listing:run", summary, "A name gives its equations and options.")
    choices = "methods, problems, datasets, or the name of one method or problem"
    added.add_argument("what", nargs="?", metavar="WHAT", help=choices)

    details = "It overwrites nothing. Running the workflow needs the extra `run` or `workflow`."
    added = command("init", "init_folder:run", "lay the workflow out in a folder", details)
    added.add_argument("folder", nargs="?", type=Path, default=".", help="default: the current one")
    added.add_argument("--bare", action="store_true", help="without the four papers' experiments")

    summary = "trace a result to its raw data, and rehash every link"
    audit = command("audit", "provenance:run_audit", summary, "It exits 1 if anything changed.")
    audit.add_argument("file", type=Path, metavar="FILE", help="a figure, table or other output")
    audit.add_argument("--tree", action="store_true", help="show every job and file")

    summary = "compare your run of the workflow with the reference"
    details = "It exits 1 if a result differs, or if nothing could be compared."
    verify = command("verify", "provenance:run_verify", summary, details)
    verify.add_argument(
        "--reference", type=Path, default="figures/reference", help="default: %(default)s"
    )

    summary = "export a finished run of the workflow as an RO-Crate"
    crate = command("crate", "provenance:run_crate", summary, "Data sets are left out.")
    crate.add_argument("destination", type=Path, help="a new folder, or a file ending in .zip")

    summary = "export a run's raw data, so that someone else can run on the same bytes"
    details = "Point NESTOPT_MIRROR at the folder to use it."
    mirror = command("mirror", "provenance:run_mirror", summary, details)
    mirror.add_argument("destination", type=Path, help="a new folder")

    for added in (verify, crate, mirror):
        added.add_argument("--figures", type=Path, default="figures", help="default: %(default)s")
    for added in (audit, verify):
        added.add_argument("--json", action="store_true", help="print JSON in place of text")
    return parser
