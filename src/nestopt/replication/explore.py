"""A look at stored runs from a notebook: as a data frame, as single traces, and run again."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import Image
from matplotlib.figure import Figure
from omegaconf import OmegaConf

from nestopt.errors import NestoptError, unknown
from nestopt.replication import configs
from nestopt.replication.analysis.convergence import COSTS
from nestopt.replication.analysis.results import Results
from nestopt.replication.experiments.trial import Trial
from nestopt.replication.planning.solver_config import CurveConfig, RunSetting

_USUAL_METRICS = ("gap", "gradient_mapping", "objective")


class Explorer:
    """The runs of `page.results()`. Nothing here writes a file. `panel` defaults to the first."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self.panels, self.curves = results.panels, results.curves

    def frame(self) -> Any:
        """A pandas frame with a row for each record of each run."""
        try:
            import pandas as pd
        except ImportError:
            raise NestoptError("A frame needs pandas. Run `make setup`, or install it.") from None
        parts = []
        for (panel, curve, variant), runs in self._results.runs.items():
            for run in range(len(runs.diverged) if variant == "main" else 0):
                columns = {"panel": panel, "curve": curve, "run": run}
                columns |= {name: getattr(runs, name) for name in ("steps", *COSTS)}
                parts.append(pd.DataFrame(columns | {n: v[run] for n, v in runs.metrics.items()}))
        return pd.concat(parts, ignore_index=True)

    def traces(self, *curves: str, panel: str | None = None, metric: str | None = None) -> Image:
        """A plot of every run of these curves, or of all curves."""
        panel = panel or self.panels[0]
        shown = {curve: self._results.get(panel, curve) for curve in curves or self.curves}
        shared = [
            n
            for n in next(iter(shown.values())).metrics
            if all(n in r.metrics for r in shown.values())
        ]
        metric = metric or next(name for name in _USUAL_METRICS if name in shared)
        if metric not in shared:
            raise unknown("metric", metric, shared)
        figure = Figure((6.4, 4.0), layout="constrained")
        axes, cost = figure.subplots(), next(iter(shown.values())).about["axis"]
        for number, (curve, runs) in enumerate(shown.items()):
            lines = axes.plot(getattr(runs, cost), runs.metrics[metric].T, f"C{number}", lw=0.6)
            lines[0].set_label(self._results.style(curve).label)
        positive = all(np.nanmedian(runs.metrics[metric]) > 0 for runs in shown.values())
        scale = "log" if metric == "gap" or (positive and "accuracy" not in metric) else "linear"
        axes.set(title=panel, xlabel=COSTS[cost], ylabel=metric.replace("_", " "), yscale=scale)
        axes.legend()
        figure.savefig(picture := io.BytesIO(), format="png")
        return Image(picture.getvalue())

    def setting(self, curve: str, panel: str | None = None) -> dict[str, Any]:
        """The options of the method, the problem and the budget that a curve ran with."""
        return _changeable(self._stored(curve, panel or self.panels[0])[1])

    def rerun(
        self, curve: str, *changes: str, panel: str | None = None, runs: int = 3
    ) -> "Explorer":
        """The curve beside new runs of it, on the same seeds and with changes to its `setting`,
        such as "method.step=0.03". Nothing is tuned again."""
        panel = panel or self.panels[0]
        config, setting = self._stored(curve, panel)
        with configs.plain_errors("the changes"):
            given: Any = OmegaConf.to_container(OmegaConf.from_dotlist(list(changes)))
        groups = _changeable(setting)
        for group, options in given.items():
            if group not in groups or not isinstance(options, dict):
                raise NestoptError(f"'{group}' cannot be changed. Give one like method.step=0.1.")
            for option in options.keys() - groups[group].keys():
                raise unknown(f"option of the {group}", option, groups[group])
            groups[group].update(options)
        if "problem" in given:
            setting["optimum"] = None  # that of another problem
        config["panels"] = {panel: setting}
        old = self._results.get(panel, curve)
        (result,) = Trial(config, panel, Path(curve)).run([{}], range(runs))
        new = replace(old, **vars(result.trace), diverged=result.diverged, floored=result.floored)
        new.seconds = new.seconds / runs
        pair = {(panel, curve, "main"): old, (panel, "rerun", "main"): new}
        labels = {curve: self._results.labels[curve], "rerun": " ".join(changes) or "Again"}
        return Explorer(replace(self._results, panels=[panel], labels=labels, runs=pair))

    def _stored(self, curve: str, panel: str) -> tuple[CurveConfig[RunSetting], RunSetting]:
        about = self._results.get(panel, curve).about
        if (panel, curve) not in self._results.origins:
            raise NestoptError(f"'{curve}' is a rerun. Give all the changes to the stored curve.")
        config = configs.read_yaml(Path(self._results.origins[panel, curve]).with_suffix(".yaml"))
        setting = config["panels"][about["panel"]]
        setting["method"] |= about["options"]
        return config, setting


def _changeable(setting: RunSetting) -> dict[str, dict[str, Any]]:
    return {"method": setting["method"], "problem": setting["problem"], "budget": setting["budget"]}
