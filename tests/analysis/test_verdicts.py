"""Every kind of rule, on made-up traces, gives each of the four verdicts."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from nestopt.errors import NestoptError
from nestopt.replication.analysis.claim_checks import KINDS
from nestopt.replication.analysis.verdicts import judge, label, part_name
from nestopt.replication.planning.claims import Check, Claim, read_claims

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
        "leads": (
            {a: even * 10 ** -((1 + lead) * (T == 0.1)), ("p", "b"): even},
            {"winners": ["a"], "losers": ["b"], "decades": 0.99},
        ),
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
    claim = Claim("X1", "civr", "1", "A claim.", [Check(experiment="made_up", **check)])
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
    if kind == "rate" and grade == "synthetic":  # a rate is measured on no data set
        verdict = "reproduced"
    assert found.verdict == verdict
    explained = kind != "rate" and verdict in ("not reproduced", "inconclusive")
    assert bool(found.reason) == explained


def test_a_lead_is_the_mean_log_gap_with_about_the_normal_interval(made_up):
    gaps, keys = case("beats", 1.0)
    effect = judged(made_up(gaps), kind="beats", **keys).effect
    assert effect.estimate == pytest.approx(0.5)
    half_width = 1.96 * (SCATTER / 2).std() / 20**0.5
    assert effect.high - effect.low == pytest.approx(2 * half_width, rel=0.1)


def test_a_ranking_is_judged_again_by_calls_and_after_retuning(made_up):
    gaps, keys = case("beats", 1.0)
    costly = judged(made_up(gaps, calls_per_sample={"a": 4}), kind="beats", **keys)
    gaps["p", "b", "retuned"] = falling(6 + SCATTER)
    retuned = judged(made_up(gaps), kind="beats", **keys)
    ways = ("oracle calls", "retuning")
    assert [[each.alternatives[way].verdict for way in ways] for each in (costly, retuned)] == [
        ["not reproduced", "reproduced"],
        ["reproduced", "not reproduced"],
    ]


def test_diverged_runs_count_against_a_method(made_up):
    gaps, keys = case("beats", 1.0)
    gaps["p", "a"][:10, 50:] = np.nan
    assert judged(made_up(gaps), kind="beats", **keys).verdict == "not reproduced"


def test_reduced_scales_are_flagged_and_skips_are_not_tested(made_up):
    gaps, keys = case("beats", 1.0)
    found = judged(made_up(gaps, reduced="fewer runs"), kind="beats", **keys)
    assert found.flags == ["reduced scale"]
    assert judged(None, kind="beats", **keys).verdict == "not tested"


def two_panels(on_p, on_q):
    gaps, keys = case("beats", on_p)
    return gaps | {("q", key[1]): v for key, v in case("beats", on_q)[0].items()}, keys


@pytest.mark.parametrize("pooled", ["", "panels"])
@pytest.mark.parametrize(("real", "verdict"), [(1, "reproduced"), (-1, "not reproduced")])
def test_a_stand_in_neither_fails_a_claim_nor_excuses_it(made_up, pooled, real, verdict):
    gaps, keys = two_panels(real, -2 * real)
    found = judged(made_up(gaps, grades={"q": "substitute"}), kind="beats", pooled=pooled, **keys)
    assert (found.verdict, found.grade) == (verdict, "pinned")
    assert [(p.data, p.real) for p in found.parts][:2] == [("p", True), ("q", False)]
    assert judged(made_up(gaps, "substitute"), kind="beats", **keys).verdict == "not tested"


def test_a_claim_made_overall_survives_one_data_set(made_up):
    gaps, keys = two_panels(2, -1)
    assert judged(made_up(gaps), kind="beats", **keys).verdict == "not reproduced"
    found = judged(made_up(gaps), kind="beats", pooled="panels", **keys)
    assert found.effect.estimate == pytest.approx(0.25)
    assert [p.verdict for p in found.parts] == ["reproduced", "not reproduced", "reproduced"]
    assert part_name(found.parts[0]) == "p (enters the mean)"


def test_the_papers_table_3_passes_the_rule_for_its_own_sentence(made_up):
    config = Path(__file__).parents[2] / "config"
    published = yaml.safe_load((config / "experiment/smvr_table3.yaml").read_text())["published"]
    claims = read_claims([config / "claims/smvr.yaml"], [f"smvr_fig{n}" for n in range(1, 5)])
    (claim,) = (claim for claim in claims if claim.id == "S4")
    cells = {(panel, curve): np.ones((5, 101)) for panel in published for curve in published[panel]}
    results = made_up(cells, published=published)
    for (panel, curve, _), runs in results.runs.items():
        runs.metrics |= {
            m: cells[panel, curve] * v[0] / 100 for m, v in published[panel][curve].items()
        }
    experiments = {"smvr_fig3": results, "smvr_table3": results}
    assert judge(claim, experiments).verdict == "reproduced"
    claim.rule[1].pooled = ""
    assert judge(claim, experiments).verdict == "not reproduced"


def test_the_reason_follows_the_runs(made_up):
    gaps, keys = two_panels(1, -1)
    assert judged(made_up(gaps), kind="beats", **keys).reason == "Holds: p. Fails: q."
    gaps["q", "a"][0] = 1.0
    assert "a on q (1 of 20 stuck)" in judged(made_up(gaps), kind="beats", **keys).reason


@pytest.mark.parametrize(
    ("controls", "verdict", "words"),
    [
        ([5, 4], "reproduced", "consistent with the measurement"),
        ([5, 1], "inconclusive", "does not discriminate"),
    ],
)
def test_a_bound_is_supported_only_if_every_control_fails(made_up, controls, verdict, words):
    def fits(value):
        return [{"name": "p", "estimate": value, "low": value, "high": value, "bound": 2}]

    row = {"fits": fits(1.5), "controls": {str(value): fits(value) for value in controls}}
    found = judged(made_up({}, measurements={"rates": {"rows": {"a": row}}}), kind="rate", row="a")
    assert (found.verdict, found.label) == (verdict, words)


@pytest.mark.parametrize(
    ("exponent", "words"), [(4.4, "slower in the range run"), (22.8, "levels off")]
)
def test_a_plateau_has_other_words_than_a_slow_range(made_up, exponent, words):
    fit = {"name": "exponent in 1/ε", "bound": 3, "estimate": exponent}
    row = {"fits": [fit | {"low": exponent - 0.2, "high": exponent + 0.2}]}
    found = judged(made_up({}, measurements={"rates": {"rows": {"a": row}}}), kind="rate", row="a")
    assert label(found) == words


def test_a_misspelt_key_of_a_rule_is_named(tmp_path):
    rule = "{kind: beats, experiment: e, winers: [a]}"
    (tmp_path / "c.yaml").write_text(f"- {{id: A, paper: p, section: s, claim: c, rule: {rule}}}")
    with pytest.raises(NestoptError, match="winers"):
        read_claims([tmp_path / "c.yaml"], ["e"])


def test_a_claim_about_a_curve_that_only_a_variant_has_is_not_tested_without_it(made_up):
    found = judged(made_up(case("beats", 1.0)[0]), kind="beats", winners=["mine"], losers=["b"])
    assert found.verdict == "not tested" and "no curve mine" in found.evidence
