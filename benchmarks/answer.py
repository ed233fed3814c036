"""From the shell to a certified portfolio on Industry-30, against a pandas and CVXPY script."""

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import dataset, rounded, titled
from nestopt.replication.analysis.tables import Table

DATA = "industry30"
ROUNDS = 5
AGREEMENT = 1e-6
# The quicker way to state either problem: by the covariance, not by the rows.
SCRIPT = """
import sys
import cvxpy as cp, numpy as np, pandas as pd

returns = pd.read_csv("returns.csv", index_col=0)
mean, factor = returns.mean().to_numpy(), np.linalg.cholesky(returns.cov(ddof=0)).T
x = cp.Variable(len(mean))
if sys.argv[1] == "mean_variance":
    objective = 0.2 * cp.sum_squares(factor @ x) - mean @ x + 0.01 * cp.norm1(x)
    program = cp.Problem(cp.Minimize(objective))
else:
    program = cp.Problem(cp.Minimize(0.2 * cp.norm2(factor @ x) - mean @ x), [x >= 0, x.sum() == 1])
print(program.solve(cp.CLARABEL))
pd.Series(x.value, returns.columns).to_csv("weights.csv")
"""


def measure() -> Table:
    arrays, rows = dataset(DATA).arrays, []
    with TemporaryDirectory() as name:
        folder, table = Path(name), np.column_stack([arrays["dates"], arrays["returns"]])
        header, forms = ",".join(["Date", *arrays["columns"]]), ["%d", *["%.2f"] * 30]
        np.savetxt(folder / "returns.csv", table, forms, ",", header=header, comments="")
        for problem in ("mean_variance", "mean_deviation"):
            ours = ["-m", "nestopt", "solve", f"problem={problem}", "data.path=returns.csv"]
            commands = [*ours, "out=fit"], ["-c", SCRIPT, problem]
            turns = [[_timed(command, folder) for command in commands] for _ in range(ROUNDS)]
            (seconds, _), (rival, printed) = map(min, zip(*turns, strict=True))
            result = json.loads((folder / "fit/result.json").read_text())
            if not result["solved"] or abs(result["objective"] - float(printed)) > AGREEMENT:
                raise RuntimeError(f"The answers to {problem} differ.")
            rows.append([problem, titled(DATA), *map(rounded, [seconds, rival, seconds / rival])])
    return Table(["Problem", "Data", "nestopt solve, s", "pandas and CVXPY, s", "Ratio"], rows)


def _timed(arguments: list[str], folder: Path) -> tuple[float, str]:
    """The CPU time of a new Python process, and what it printed."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, done.stdout
