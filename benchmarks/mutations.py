"""Whether each guard of provenance, verify and the checkpoints has a test that needs it.

A guard is an `if` that raises, reports a difference or returns a complaint; it is made never to
apply. A tolerance is a module's constant; it is made a thousand times as large.
"""

import ast
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from nestopt.replication.analysis.tables import Table

PACKAGE = Path("src/nestopt")
PROVENANCE = ["tests/provenance"]
CHECKPOINTS = ["tests/workflow/test_checkpoints.py", "-k", "not maml and not workflow_resumes"]
TESTS = {
    **dict.fromkeys(sorted(PACKAGE.glob("replication/provenance/*.py")), PROVENANCE),
    PACKAGE / "replication/formats.py": PROVENANCE,
    PACKAGE / "replication/experiments/checkpoints.py": CHECKPOINTS,
    PACKAGE / "core/resume.py": CHECKPOINTS,
}
WORDING_ONLY = ("audit_summary.py", "audit_result.py", "environment.py")
TOLERANCES = {
    *("RELATIVE", "FLOOR", "ACCURACY_POINTS", "BLOW_UP", "ASCENT", "FALSE_ALARMS", "WIDTH"),
    *("TAKE_OFF", "PEAK", "VINTAGE_SHARE", "VINTAGE_MARGIN", "OPENING", "OPENING_IN_FLOAT32"),
    *("MAX_FILE_BYTES", "MAX_TOTAL_BYTES"),
}
KEY = "digest(job.digest, data)"
KEYS = ('"constant"', "digest(job.digest)", "digest(data)")


class Mutant(NamedTuple):
    file: Path
    change: str
    source: str


def measure() -> Table:
    """With NESTOPT_MUTANTS set, only those whose change contains one of its words, split at |."""
    wanted = os.environ.get("NESTOPT_MUTANTS", "").split("|")
    mutants = [
        mutant
        for file in TESTS
        if file.name not in WORDING_ONLY
        for mutant in _mutants(file)
        if any(word in f"{file.name} {mutant.change}" for word in wanted)
    ]
    with TemporaryDirectory() as folder:
        shutil.copytree("src", Path(folder, "src"))
        for tests in (PROVENANCE, CHECKPOINTS):
            if not _passes(tests, Path(folder)):
                raise SystemExit(f"{tests[0]} fails without any mutation. Mend that first.")
        survivors = [mutant for mutant in mutants if _survives(mutant, Path(folder))]
    rows = []
    for file in dict.fromkeys(mutant.file for mutant in mutants):
        left = [mutant.change for mutant in survivors if mutant.file == file]
        rows.append([file.name, sum(m.file == file for m in mutants), "; ".join(left) or "none"])
    return Table(["File", "Mutants", "Survivors"], rows)


def _mutants(file: Path) -> Iterator[Mutant]:
    text = file.read_text(encoding="utf-8")
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.If) and any(map(_complains, node.body)):
            test = node.test
            node.test = ast.BoolOp(ast.And(), [test, ast.Constant(False)])
            yield Mutant(file, f"never {ast.unparse(test)}", ast.unparse(tree))
            node.test = test
    for number, node in enumerate(tree.body):
        names = ast.walk(node.targets[0]) if isinstance(node, ast.Assign) else ()
        for name in TOLERANCES.intersection(getattr(each, "id", "") for each in names):
            body = [
                *tree.body[: number + 1],
                ast.parse(f"{name} *= 1000"),
                *tree.body[number + 1 :],
            ]
            yield Mutant(file, f"{name} × 1000", "\n".join(map(ast.unparse, body)))
    for key in KEYS if KEY in text else ():
        yield Mutant(file, f"key {key}", text.replace(KEY, key))


def _complains(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Raise):
        return True
    if isinstance(statement, ast.Return | ast.Expr) and statement.value:
        is_text = isinstance(statement.value, ast.JoinedStr) or (
            isinstance(statement.value, ast.Constant) and isinstance(statement.value.value, str)
        )
        marks = ("Difference(", "_InputMatch(", "Comparison(", "Status.")
        return is_text or any(mark in ast.unparse(statement) for mark in marks)
    return False


def _survives(mutant: Mutant, folder: Path) -> bool:
    (folder / mutant.file).write_text(mutant.source, encoding="utf-8")
    survived = _passes(TESTS[mutant.file], folder)
    shutil.copy(mutant.file, folder / mutant.file)
    fate = "SURVIVED" if survived else "killed"
    print(f"{fate}: {mutant.file.name} {mutant.change}", file=sys.stderr, flush=True)
    return survived


def _passes(tests: list[str], folder: Path) -> bool:
    # The tests that killed the last mutants run first, since neighbours die alike.
    command = [
        sys.executable,
        "-B",
        "-m",
        "pytest",
        "-xq",
        "--ff",
        "-o",
        f"cache_dir={folder}/cache",
    ]
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    return not subprocess.run([*command, *tests], env=environment, capture_output=True).returncode
