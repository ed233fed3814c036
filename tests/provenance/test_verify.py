import json
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from provenance.conftest import CURVE

from nestopt.errors import NestoptError
from nestopt.replication.provenance.curve_comparison import CsvPair
from nestopt.replication.provenance.publish import publish
from nestopt.replication.provenance.verify import verify

NAN, INF = float("nan"), float("inf")


def curve(means):
    rows = (f"a,civr,{x},{mean},{mean},{mean}\n" for x, mean in enumerate(means))
    return "panel,method,x,mean,low,high\n" + "".join(rows)


def agree(folder, ours, reference, accuracies=False):
    (folder / "ours.csv").write_text(ours)
    (folder / "reference.csv").write_text(reference)
    return not CsvPair(
        folder / "ours.csv", folder / "reference.csv", trained=accuracies
    ).differences()


@pytest.fixture
def published(project):
    publish(project.figures, project.reference)
    return project


def outcome(project):
    result = verify(project.figures, project.reference)
    return result, {item.name: item.reason or item.status for item in result.comparisons}


def test_same_data_by_another_route_agrees(published):
    result, found = outcome(published.run(origin="the mirror"))
    assert result.ok and json.dumps(result.to_json())
    assert found.pop("civr/fig1_time.csv").startswith("time plot")
    names = ["civr/fig1.csv", "civr/table1.csv", "verdict fast", "verdict rate"]
    assert found == dict.fromkeys(names, "agrees")


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"curve": curve([1, 0.02])}, "civr/fig1.csv"),
        ({"table": "method,exponent\ncivr,2\n"}, "civr/table1.csv"),
        ({"verdict": "inconclusive"}, "verdict fast"),
    ],
)
def test_differences_are_named(published, change, name):
    result, found = outcome(published.run(**change))
    assert not result.ok and f"DIFFERS    {name}" in result.render()
    assert list(found.values()).count("differs") == 1


@pytest.mark.parametrize(("end", "status"), [(0.014, "equivalent"), (0.5, "differs")])
def test_another_vintage_is_compared_by_shape_and_says_so(published, end, status):
    result, found = outcome(published.run(curve=curve([1.1, end]), data="4 5", grade="revised"))
    statuses = {item.name: item.status for item in result.comparisons}
    assert (statuses["civr/fig1.csv"], statuses["verdict fast"]) == (status, "agrees")
    assert all(
        "another vintage of french" in found[name] for name in ("civr/fig1.csv", "verdict fast")
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"data": "4 5", "grade": "substitute"}, "other data"), ({"step": 1}, "other config")],
)
def test_other_inputs_skip_only_what_they_reach(published, change, reason):
    result, found = outcome(published.run(curve=curve([5]), verdict="not tested", **change))
    assert result.ok and "french" in found["civr/fig1.csv"]
    assert found["civr/fig1.csv"].startswith(reason) and found["verdict fast"].startswith(reason)
    assert found["civr/table1.csv"] == found["verdict rate"] == "agrees"


def test_partial_run(published):
    for path in [*published.figures.glob("verdicts.*"), *published.figures.glob("civr/table1.*")]:
        path.unlink()
    result, found = outcome(published)
    assert result.ok and found["civr/table1.csv"] == found["verdicts.json"] == "not made"


def test_nothing_compared_is_not_ok(published):
    result, _ = outcome(published.run(scale="smoke"))
    assert not result.ok and "nothing could be compared" in result.render()


def test_no_reference_or_no_results(published):
    with pytest.raises(NestoptError, match="holds no results"):
        verify(published.root / "absent", published.reference)
    shutil.rmtree(published.reference)
    with pytest.raises(NestoptError, match="publish one"):
        outcome(published)


def test_network_training_has_its_own_tolerance(project):
    project.figure("smvr/fig4", [], curve([0.2, 0.80]))
    publish(project.figures, project.reference)
    project.figure("smvr/fig4", [], curve([0.2, 0.82]))
    assert outcome(project)[1]["smvr/fig4.csv"] == "agrees"


@pytest.mark.parametrize(
    ("ours", "reference", "accuracies", "expected"),
    [
        ([1, 3e-16, -9e-12], [1, 8e-13, 9e-12], False, True),
        ([1, 1e-9], [1, 1e-13], False, False),
        ([1, 2, 1e30, INF], [1, 2, 1e20, NAN, NAN], False, True),
        ([1, 3, 1e30], [1, 2, 1e30], False, False),
        ([1, 0.5, NAN], [1, 0.5, 0.1], False, False),
        ([1, 0.5], [1, 0.5, 0.1], False, False),
        ([NAN, 0.5], [NAN, 0.6], False, False),
        ([20, 82], [20, 80], True, True),
        ([20, 85], [20, 80], True, False),
        ([0.2, 0.85], [0.2, 0.8], True, False),
    ],
)
def test_curve_tolerances(tmp_path, ours, reference, accuracies, expected):
    assert agree(tmp_path, curve(ours), curve(reference), accuracies=accuracies) == expected


@pytest.mark.parametrize(
    ("ours", "reference", "expected"),
    [
        ("1.49 [1.41; 1.55]", "1.48 [1.41; 1.55]", True),
        ("1.50", "1.48", False),
        ("n^0.6", "n^0.5", False),
        ("agrees", "slower", False),
        ("levels off", "exceeded by the measurement", True),
        ("inconclusive", "exceeded by the measurement", False),
        ("1,2", "1", False),
    ],
)
def test_table_tolerances(tmp_path, ours, reference, expected):
    assert agree(tmp_path, f"rate\n{ours}\n", f"rate\n{reference}\n") == expected


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.floats(1e-8, 1e3), min_size=1, max_size=5))
def test_rounding_passes_and_one_percent_fails(tmp_path_factory, means):
    folder = tmp_path_factory.mktemp("curves")
    assert agree(folder, curve(mean * (1 + 1e-9) for mean in means), curve(means))
    assert not agree(folder, curve([*means[:-1], means[-1] * 1.01]), curve(means))


def test_results_of_other_code_are_refused_with_the_remedy(published):
    published.write("src/nestopt/core.py", "step = 2\n")
    published.figure("civr/fig1", [published.experiment("french")], CURVE)
    result, found = outcome(published)
    assert not result.ok and "an edit to src/nestopt/core.py. Run the workflow" in result.render()
    assert found["civr/table1.csv"] == found["verdicts.json"] == "made by other code"
    assert found["civr/fig1.csv"] == "agrees"
    assert outcome(published.run())[0].ok


@pytest.mark.parametrize(("restarts", "found"), [(True, "agrees"), (False, "other config")])
def test_an_option_that_a_method_has_gained_is_other_config_only_off_its_default(
    project, restarts, found
):
    def run(**options):
        config = {"curve": "a", "panels": {"p": {"method": {"name": "nested_spider", **options}}}}
        project.job("run", {"results/default/a.npz": "runs"}, config=config)
        project.figure("civr/fig2", ["results/default/a.npz"], curve([1, 0.1]))

    run()
    publish(project.figures, project.reference)
    run(restarts=restarts)
    assert outcome(project)[1]["civr/fig2.csv"].startswith(found)
