"""Sentences on why a verdict came out as it did. All of them are computed from the run."""

from collections.abc import Iterator, Sequence

from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.claim_checks import Experiments
from nestopt.replication.analysis.effects import Effect
from nestopt.replication.planning.claims import Claim
from nestopt.replication.stored.rate_file import Fits
from nestopt.replication.stored.run_file import Runs
from nestopt.replication.stored.verdict_file import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED


def failure(claim: Claim, effects: Sequence[Effect], experiments: Experiments) -> str:
    """Where the claim holds and where not, and what went wrong in the runs there."""
    words = {REPRODUCED: "Holds", NOT_REPRODUCED: "Fails", INCONCLUSIVE: "Too close"}
    found: dict[str, dict[str, list[str]]] = {verdict: {} for verdict in words}
    for (part, panel), group in fx.by_part(effects).items():
        found[fx.verdict_of(group)].setdefault(part, []).append(panel)
    sentences = [
        f"{words[verdict]}: " + "; ".join(where(part, on) for part, on in parts.items()) + "."
        for verdict, parts in found.items()
        if parts
    ]
    troubled = {effect.panel for effect in effects if not effect.holds}
    return " ".join([*sentences, *_troubles(claim, troubled, experiments)])


def involved(claim: Claim, experiments: Experiments) -> Iterator[tuple[str, str, Runs]]:
    """The panel, label and runs of each curve that the claim speaks of, once."""
    named = {
        (check.experiment, panel, curve): None
        for check in claim.rule
        if check.experiment in experiments
        for panel in check.panels or experiments[check.experiment].panels
        for curve in [*check.winners, *check.losers, *check.curves]
        if curve in experiments[check.experiment].labels
    }
    for name, panel, curve in named:
        yield panel, experiments[name].style(curve).label, experiments[name].get(panel, curve)


def _troubles(claim: Claim, panels: set[str], experiments: Experiments) -> Iterator[str]:
    failed: dict[str, None] = {}
    confined: dict[str, dict[str, None]] = {}
    curves = list(involved(claim, experiments))
    # A check that pools its panels names none of them.
    for panel, label, runs in [curve for curve in curves if curve[0] in panels] or curves:
        if failures := runs.failures():
            failed[f"{label} on {panel} ({failures})"] = None
        tuning = runs.about["tuning"]
        if runs.about["chosen_by"] == "tuning" and tuning and tuning["edges"]:
            confined.setdefault(label, {})[panel] = None
    if failed:
        yield f"Some runs failed: {listed(list(failed))}."
    if confined:
        curves_there = "; ".join(where(label, list(on)) for label, on in confined.items())
        yield f"Tuning ended on the edge of the grid for {curves_there}."


def controls(row: Fits, allowed: float) -> str:
    sentences = []
    for name, fits in row.get("controls", {}).items():
        effects = fx.fit_effects(fits, allowed)
        fate = "fails" if fx.verdict_of(effects) == NOT_REPRODUCED else "does not fail"
        sentences.append(
            f"The control ({name}) {fate}: {fx.describe(fx.deciding(effects).stored())}."
        )
    return " ".join(sentences)


def where(part: str, panels: Sequence[str]) -> str:
    return f"{part} ({listed(panels)})" if part else listed(panels)


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
