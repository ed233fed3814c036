"""A claim's verdict and standing in plain sentences, for the report."""

from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.explain import listed, where
from nestopt.replication.analysis.standings import DEPENDS, ROBUST, UNTESTED
from nestopt.replication.analysis.verdicts import Verdict

_OUTCOMES = {
    fx.REPRODUCED: "It holds",
    fx.NOT_REPRODUCED: "It does not hold",
    fx.INCONCLUSIVE: "The runs are too close to tell",
}
_PARTS = {
    fx.REPRODUCED: "What holds",
    fx.NOT_REPRODUCED: "What fails",
    fx.INCONCLUSIVE: "Too close",
}


def seen(verdict: Verdict, setting: str = "with the settings of this figure") -> list[str]:
    """What this run shows."""
    if verdict["verdict"] == fx.NOT_TESTED:
        return [verdict["evidence"]]
    if verdict["theory"]:
        return [_bound(verdict)]
    sentences = [f"{_OUTCOMES[verdict['verdict']]} {setting}."]
    counted = [part for part in verdict["parts"] if part["counts"]]
    if len({part["verdict"] for part in counted}) > 1:
        for outcome, words in _PARTS.items():
            found: dict[str, list[str]] = {}
            for part in (part for part in counted if part["verdict"] == outcome):
                found.setdefault(part["part"], []).append(part["data"])
            named = "; ".join(where(name, panels) for name, panels in found.items())
            sentences += [f"{words}: {named}."] * bool(found)
    return sentences


def dependence(standing: Verdict) -> list[str]:
    """What the study found over all readings."""
    if standing["standing"] == UNTESTED:
        return [standing["explanation"]]
    sides = marks(standing)
    holding, counted = sides.count(True), len(sides) - sides.count(None)
    if standing["standing"] == ROBUST:
        return [f"It holds under all {counted} readings of the paper."]
    if standing["standing"] != DEPENDS:
        return [f"It holds under none of {counted} readings of the paper."]
    sentences = [f"It holds under {holding} of {counted} readings of the paper."]
    for flip in standing["flips"]:
        given = listed([f"{name} set to “{value}”" for name, value in flip["given"].items()])
        changes = flip.get("changes", [flip])  # earlier releases stored no list
        holds = listed(["{setting} set to “{holds_with}”".format(**each) for each in changes])
        fails = listed([f"“{each['not_with']}”" for each in changes])
        sentences.append(
            f"It holds with {holds}, but not {fails}" + f", given {given}" * bool(given) + "."
        )
    return list(dict.fromkeys(sentences))


def marks(standing: Verdict) -> list[bool | None]:
    """Whether it holds under each reading that counts, or None if the seeds disagree."""
    return [reading["holds"] for reading in standing["readings"] if reading["counts"]]


def _bound(verdict: Verdict) -> str:
    if verdict["label"] == fx.BLIND:
        return "The measurement is within the bound, but so is that of a weaker method."
    if verdict["verdict"] == fx.NOT_REPRODUCED:
        return "The measurement is worse than the bound, over the range that we could run."
    if verdict["verdict"] == fx.INCONCLUSIVE:
        return "The measurement is too close to the bound to tell."
    control = ", and that of a weaker method is not" * bool(verdict.get("discriminates"))
    return f"The measurement is within the bound{control}."
