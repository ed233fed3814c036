"""Every kind of rule, on made-up traces, gives each of the four verdicts."""

import numpy as np
import pytest

from nestopt.analysis.checks import KINDS
from nestopt.analysis.claims import Check, Claim, read_claims
from nestopt.analysis.verdicts import judge
from nestopt.errors import NestoptError

T = np.linspace(0, 1, 101)
SCATTER = np.linspace(-0.2, 0.2, 20)[:, None]


def falling(decades):
    return 10 ** -(decades * T)


def bent(pace):
    """It falls two decades in the first half, and `pace` times that in the second."""
    return 10 ** -(4 * np.minimum(T, 0.5) + 4 * pace * np.maximum(T - 0.5, 0))


def case(kind, by):
    """Traces and keys for a rule whose effect lies `by` inside its limit."""
    a, lead, even = ("p", "a"), by + SCATTER, falling(3 + 0 * SCATTER)
    one = {"curves": ["a"]}
    return {
        "beats": ({a: falling(3 + lead), ("p", "b"): even}, {"winners": ["a"], "losers": ["b"]}),
        "close": ({a: even * 10 ** (1 - lead), ("p", "b"): even}, {**one, "to": "b"}),
        "linear": ({a: bent(0.5 + lead)}, one),
        "stalls": ({a: bent(0.5 - lead)}, one),
        "slower": ({a: even, ("q", "a"): falling(3 + lead)}, one),
        "converges": ({a: falling(1 + lead)}, one),
        "fails": ({a: falling(1 - lead)}, one),
        "best_step": ({a: falling(3 + lead), (*a, "retuned"): even}, one),
        "matches": ({a: (81 - lead + 0 * T) / 100}, {**one, "to": "made_up"}),
        "rate": ({a: even}, {"row": "a"}),
    }[kind]


def judged(results, **check):
    claim = Claim("X1", "civr", "1", "A claim.", [Check(experiment="made_up", **check)], {}, "Why.")
    return judge(claim, {"made_up": results} if results else {})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("by", "grade", "verdict"),
    [
        (0.25, "pinned", "reproduced"),
        (-0.25, "pinned", "not reproduced"),
        (0.0, "pinned", "inconclusive"),
        (0.25, "synthetic", "not tested"),
    ],
)
def test_each_kind_gives_each_verdict(made_up, kind, by, grade, verdict):
    gaps, keys = case(kind, by)
    fit = {"name": "exponent", "estimate": 2 - by, "low": 1.9 - by, "high": 2.1 - by, "bound": 2}
    results = made_up(
        gaps,
        grade,
        published={"p": {"a": {"gap": [80, 1]}}},
        measurements={"rates": {"rows": {"a": {"fits": [fit]}}}},
    )
    found = judged(results, kind=kind, **keys)
    assert found["verdict"] == verdict
    assert bool(found["reason"]) == (verdict in ("not reproduced", "inconclusive"))


def test_a_lead_is_the_mean_log_gap_with_about_the_normal_interval(made_up):
    gaps, keys = case("beats", 1.0)
    effect = judged(made_up(gaps), kind="beats", **keys)["effect"]
    assert effect["estimate"] == pytest.approx(0.5)
    half_width = 1.96 * (SCATTER / 2).std() / 20**0.5
    assert effect["high"] - effect["low"] == pytest.approx(2 * half_width, rel=0.1)


def test_a_ranking_is_judged_again_by_calls_and_after_retuning(made_up):
    gaps, keys = case("beats", 1.0)
    costly = judged(made_up(gaps, calls_per_sample={"a": 4}), kind="beats", **keys)
    gaps["p", "b", "retuned"] = falling(6 + SCATTER)
    retuned = judged(made_up(gaps), kind="beats", **keys)
    ways = ("oracle calls", "retuning")
    assert [
        [each["alternatives"][way]["verdict"] for way in ways] for each in (costly, retuned)
    ] == [
        ["not reproduced", "reproduced"],
        ["reproduced", "not reproduced"],
    ]


def test_diverged_runs_count_against_a_method(made_up):
    gaps, keys = case("beats", 1.0)
    gaps["p", "a"][:10, 50:] = np.nan
    assert judged(made_up(gaps), kind="beats", **keys)["verdict"] == "not reproduced"


def test_substitutes_and_reduced_scales_are_flagged_and_skips_are_not_tested(made_up):
    gaps, keys = case("beats", 1.0)
    found = judged(made_up(gaps, "substitute", reduced="fewer runs"), kind="beats", **keys)
    assert found["flags"] == ["substitute data", "reduced scale"]
    assert judged(None, kind="beats", **keys)["verdict"] == "not tested"


def test_a_misspelt_key_of_a_rule_is_named(tmp_path):
    rule = "{kind: beats, experiment: e, winers: [a]}"
    (tmp_path / "c.yaml").write_text(f"- {{id: A, paper: p, section: s, claim: c, rule: {rule}}}")
    with pytest.raises(NestoptError, match="winers"):
        read_claims([tmp_path / "c.yaml"], ["e"])
