"""The shipped configuration, always offline: on real files, made-up files and stand-ins."""

import hashlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.sparse import csr_matrix

from nestopt.errors import NestoptError
from nestopt.readers.labelled import read_labelled
from nestopt.replication import formats
from nestopt.replication.data.fetch import fetch
from nestopt.replication.data.prepare import content_hash, prepare
from nestopt.replication.data.prepared import Prepared
from nestopt.replication.data.source import parse_source
from nestopt.replication.data.store import Receipt
from nestopt.replication.data.vrsc_pg_generators import random_mdp, synthetic_rewards

CONFIG = Path(__file__).parents[2] / "config"
LABELLED = {
    "mnist": (12691, 784),
    "rcv1": (20242, 47236),
    "hiv1": (6590, 160),
    "australian": (690, 14),
    "breast_cancer": (683, 10),
    "svmguide1": (3089, 4),
}
RETURNS = {
    "industry30": ("industry30", "pinned"),
    "industry49": ("industry49, codes kept", "pinned"),
    "industry49_cleaned": ("industry49, codes set to 0", "pinned"),
    "industry38": ("industry38 substitute, 10000 days", "substitute"),
    "industry38_short": ("industry38, 2552 days", "pinned"),
    "industry10_2021": ("industry10", "pinned"),
    "industry12_2021": ("industry12", "pinned"),
    "industry17_2021": ("industry17", "pinned"),
    "industry30_2021": ("industry30", "pinned"),
}


def config(group, name):
    return yaml.safe_load((CONFIG / group / f"{name}.yaml").read_text(encoding="utf-8"))


def build(name, store, strict=False, options=None, **changes):
    dataset = config("dataset", name) | changes
    dataset["options"] |= options or {}
    receipt = dataset["source"] and fetch(config("source", dataset["source"]), store)
    if receipt:
        receipt = formats.parse(Receipt, json.loads(json.dumps(formats.plain(receipt))), name)
    return prepare(dataset, receipt, store, strict=strict)


def write_zip(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def publish(mirror, assets, values, last="2019-04-01"):
    """A file in the library's layout, under the publisher's name. Its last day is a spare."""
    days = np.busday_offset(last, np.arange(1 - len(values), 1)).astype(str)
    lines = ["This file was created using the 203001 CRSP database.", "", "  Value Weighted"]
    lines.append("".join(f",Ind{n}" for n in range(values.shape[1])))
    for day, row in zip(days, values.tolist(), strict=True):
        lines.append(",".join([day.replace("-", ""), *map(str, row)]))
    name = f"french/publisher/{assets}_Industry_Portfolios_daily_CSV.zip"
    write_zip(mirror / name, {"daily.csv": "\r\n".join(lines)})


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape).round(2)


@pytest.mark.parametrize("name", RETURNS)
def test_real_returns_match_the_reference(shared, store, name, reference_values):
    key, grade = RETURNS[name]
    problem = "mean_deviation" if "2021" in name else "mean_variance"
    expected = (reference_values[problem] | reference_values["extended"][problem])[key]
    data = build(name, store, options={"imitate_gaps": False})
    dates = data.arrays["dates"]
    assert data.grade == grade
    assert list(data.arrays["returns"].shape) == expected["shape"]
    assert data.arrays["returns"].sum() == pytest.approx(expected["sum"], abs=1e-4)
    assert (dates[0], dates[-1]) == (expected["first_day"], expected["last_day"])
    assert bool(data.remedy) == (grade == "substitute")


def test_only_the_substitute_is_given_the_real_sets_gaps(shared, store):
    returns = build("industry38", store).arrays["returns"]
    assert list(np.flatnonzero((returns < -99).any(axis=0)) + 1) == [31, 32, 37]


def test_the_authors_rewards_are_used_and_can_be_done_without(shared, store, tmp_path, monkeypatch):
    theirs = build("portfolio_kappa2", store)
    assert theirs.grade == "pinned"
    assert theirs.arrays["returns"].sum() == pytest.approx(514524.927763)
    with pytest.raises(NestoptError, match="generate=true"):
        build("portfolio_kappa2", store, varied={"mean": 0.0})
    monkeypatch.delenv("NESTOPT_MIRROR")
    ours = build("portfolio_kappa2", tmp_path / "empty", strict=True)
    assert ours.grade == "revised" and "could not be had" in ours.notes[0]
    for moment in (np.mean, np.std):
        assert moment(ours.arrays["returns"]) == pytest.approx(
            moment(theirs.arrays["returns"]), 0.01
        )


def test_a_varied_data_set_keeps_the_grade_of_its_pin(shared, store):
    data = build("mnist", store, varied={"unit_rows": True})
    assert data.grade == "pinned"
    np.testing.assert_allclose(data.arrays["features"].power(2).sum(axis=1), 1)


@pytest.mark.parametrize(
    ("name", "positives"), [("mnist", 6742), ("hiv1", 1360), ("svmguide1", 2000)]
)
def test_real_examples_have_the_published_counts(shared, store, name, positives):
    data = build(name, store)
    assert (data.grade, data.arrays["features"].shape) == ("pinned", LABELLED[name])
    assert (data.arrays["labels"] == 1).sum() == positives
    assert data.arrays["features"].max() == 1


@pytest.mark.parametrize("name", ["australian", "breast_cancer"])
def test_scaling_agrees_with_libsvm(shared, store, name):
    theirs = read_labelled(shared / "libsvm" / f"{name.replace('_', '-')}_scale")
    shares = build(name, store).arrays["features"]
    np.testing.assert_allclose(2 * shares - 1, theirs.features.toarray(), atol=1e-6)
    ours = build(name, store, varied={"least": -1.0, "intercept": True}).arrays
    np.testing.assert_allclose(ours["features"][:, :-1], theirs.features.toarray(), atol=1e-6)
    assert (ours["features"][:, -1] == 1).all()
    assert (ours["labels"] == theirs.labels).all()


def test_the_equal_weighted_table_is_the_second_of_the_file(shared, store):
    with zipfile.ZipFile(shared / "french/30_Industry_Portfolios_daily_CSV.zip") as archive:
        lines = archive.read(archive.namelist()[0]).decode().splitlines()
    printed = [line.split(",")[1:] for line in lines if line.startswith("20190329")]
    for weighting, row in zip(("value", "equal"), printed, strict=True):
        ours = build("industry30", store, varied={"weighting": weighting}).arrays["returns"]
        assert ours[-1].tolist() == [float(cell) for cell in row]


def test_the_publishers_hiv_archive_gives_the_pinned_content(shared, store, mirror):
    files = {f"newHIV-1_data/{p.name}": p.read_bytes() for p in (shared / "hiv1").glob("*.txt")}
    write_zip(mirror / "hiv1/newHIV-1_data.zip", dict(sorted(files.items(), reverse=True)))
    assert build("hiv1", store, strict=True).grade == "pinned"


def test_the_real_38_industry_file_is_used_and_cleaned(mirror, store):
    values = noise(10001, 38)
    values[-3000:, 30:32] = values[-2, 0] = -99.99
    publish(mirror, 38, values)
    short = build("industry38_short", store, strict=True, options={"last": 20190329})
    assert (short.grade, short.remedy) == ("revised", "")
    assert (short.arrays["returns"] == np.delete(values[-2553:-1], [30, 31], axis=1)).all()
    assert short.notes == [
        "The publisher's file (CRSP 203001); its content differs from the pinned one.",
        "Wholly missing columns dropped: Ind30, Ind31.",
        "Missing-value codes (-99.99) kept as returns: 1.",
    ]
    cleaned = build("industry38_cleaned", store).arrays["returns"]
    assert (cleaned == np.where(values < -99, 0, values)[:-1]).all()


def test_the_pin_decides_between_pinned_and_revised(mirror, store):
    publish(mirror, 38, noise(10001, 2))
    small = {"assets": 2}
    other = build("industry38", store, options=small, pin="0" * 64)
    assert other.grade == "revised"
    assert "differs from the pinned" in other.notes[0]
    same = build("industry38", store, options=small, pin=content_hash(other.arrays))
    assert (same.grade, same.notes) == ("pinned", [])


@pytest.mark.parametrize(
    ("assets", "last", "message"),
    [(38, "2019-04-01", "2 columns, not 38"), (2, "2018-01-02", "days to 2018-01-02, not 10000")],
)
def test_a_wrong_file_does_not_pass_for_the_publishers(mirror, store, assets, last, message):
    publish(mirror, 38, noise(10001, 2), last)
    with pytest.raises(NestoptError, match=f"from mirror:french.*{message}"):
        build("industry38", store, options={"assets": assets})


def test_omniglot_is_sorted_resized_and_inverted(mirror, store):
    def png(inked_rows):
        picture, buffer = Image.new("1", (105, 105), 1), io.BytesIO()
        picture.paste(0, (0, 0, 105, inked_rows))
        picture.save(buffer, "PNG")
        return buffer.getvalue()

    pictures = {"a/x/1.png": png(10), "a/x/2.png": png(40), "b/x/1.png": png(70)}
    pictures["b/x/2.png"] = png(100)
    write_zip(mirror / "glyphs.zip", dict(reversed(pictures.items())) | {"a/x/._1.png": b"?"})
    digest = hashlib.sha256((mirror / "glyphs.zip").read_bytes()).hexdigest()
    file = {"name": "glyphs.zip", "mirror": "glyphs.zip", "sha256": digest}
    only = {"name": "toy", "grade": "pinned", "files": [file]}
    receipt = fetch(config("source", "omniglot") | {"alternatives": [only]}, store)
    dataset = config("dataset", "omniglot")
    with pytest.raises(NestoptError, match="4 images in 2 folders"):
        prepare(dataset, receipt, store)
    dataset["options"] |= {"characters": 2, "drawings": 2}
    with pytest.raises(NestoptError, match="not to its pin"):
        prepare(dataset, receipt, store)
    dataset["pin"] = hashlib.sha256(b"".join(pictures.values())).hexdigest()
    images = prepare(dataset, receipt, store).arrays["images"]
    assert (images.shape, images.dtype) == ((2, 2, 28, 28), np.uint8)
    np.testing.assert_allclose(images.mean((2, 3)) * 105 / 255, [[10, 40], [70, 100]], atol=0.5)
    assert len(np.unique(images)) > 2
    (store / receipt.files[0].path).write_bytes(b"")
    with pytest.raises(NestoptError, match="fails its checksum"):
        prepare(dataset, receipt, store)


@pytest.mark.parametrize("path", sorted(CONFIG.glob("source/*.yaml")), ids=lambda path: path.stem)
def test_each_source_names_a_place_for_the_real_file(path):
    source = parse_source(config("source", path.stem))
    assert source.name == path.stem
    real = [each for each in source.best_first() if each.grade != "substitute"]
    assert all(file.name in source.remedy for file in real[-1].files)


@pytest.mark.parametrize("name", [*RETURNS, "industry38_cleaned"])
def test_stand_in_returns_are_like_the_real_ones(mirror, store, name):
    data, options = build(name, store), config("dataset", name)["options"]
    returns = data.arrays["returns"]
    assets = 36 if name == "industry38_short" else options["assets"]
    assert (data.grade, returns.shape) == ("synthetic", (options["days"], assets))
    assert "NESTOPT_MIRROR" in data.remedy
    # The steps that CIVR's authors chose must be stable, as they are on the real data.
    step = {"industry38": 1e-3, "industry49": 1e-4}.get(name, 0.05)
    assert step < 2 / (0.4 * np.linalg.eigvalsh(np.cov(returns.T))[-1]) < 20 * step
    assert (returns == -99.99).any() == (step < 0.05)


@pytest.mark.parametrize("name", LABELLED)
def test_stand_in_examples_can_be_learnt(mirror, store, name):
    arrays = build(name, store).arrays
    features, labels = arrays["features"], arrays["labels"]
    assert (features.shape, set(labels)) == (LABELLED[name], {-1, 1})
    train, known = features[::2], labels[::2]
    means = [np.asarray(train[known == label].mean(axis=0)).ravel() for label in (1, -1)]
    scores = features[1::2] @ (means[0] - means[1])
    high = scores > np.quantile(scores, (known < 0).mean())
    assert (high == (labels[1::2] > 0)).mean() > 0.85


def test_stand_in_glyphs_are_seeded_and_can_be_told_apart(mirror, store):
    images, again = (
        build("omniglot", store, options={"characters": 100}).arrays["images"] for _ in range(2)
    )
    assert (images == again).all()
    tasks = images.reshape(20, 5, 20, 784).astype(float)
    distances = ((tasks[:, :, None, 1] - tasks[:, None, :, 0]) ** 2).sum(axis=-1)
    assert 0.4 < (distances.argmin(axis=-1) == np.arange(5)).mean() < 1


def test_bad_requests_are_named(mirror, store):
    with pytest.raises(NestoptError, match=r"strict=true refuses synthetic.*download https"):
        build("australian", store, strict=True)
    with pytest.raises(NestoptError, match="Did you mean 'days'"):
        build("industry30", store, options={"dayz": 3})
    with pytest.raises(NestoptError, match="Did you mean 'pin'"):
        build("industry30", store, pins="")
    with pytest.raises(NestoptError, match="needs the receipt of source mnist"):
        prepare(config("dataset", "mnist"), fetch(config("source", "rcv1"), store), store)
    with pytest.raises(NestoptError, match="Upgrade nestopt"):
        formats.parse(Receipt, {"version": 99}, "receipt")


def test_generated_sets_are_pinned(store):
    portfolio = build("portfolio_kappa2", store, strict=True)
    assert (portfolio.grade, portfolio.arrays["returns"].shape) == ("pinned", (2000, 200))
    assert "3.9" in portfolio.notes[0]  # As in the file of the SARAH-Compositional code.
    shapes = {name: array.shape for name, array in build("mdp", store).arrays.items()}
    assert shapes == {"transitions": (400, 400), "rewards": (400, 400), "features": (400, 100)}


def test_rewards_have_the_second_moments_of_their_gaussian():
    rewards = synthetic_rewards(100_000, 4, 10, seed=1)
    assert rewards.min() >= 0
    np.testing.assert_allclose((rewards**2).mean(axis=0), [2, 5, 8, 11], rtol=0.02)
    with pytest.raises(NestoptError, match="no condition number"):
        synthetic_rewards(5, 5, 0.5, seed=1)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(1, 9), st.integers(1, 4), st.integers(0, 99))
def test_every_mdp_is_an_ergodic_chain(states, actions, seed):
    transitions = random_mdp(states, actions, 3, seed).transitions
    assert transitions.min() > 0
    np.testing.assert_allclose(transitions.sum(axis=1), np.ones(states))


def test_a_prepared_file_round_trips_and_refuses_damage(tmp_path, monkeypatch):
    sparse = csr_matrix([[0, 1.5, 0], [0, 0, 0]])
    data = Prepared({"x": sparse, "names": np.array(["é"])}, "substitute", ["A note."], "Get it.")
    first, second = tmp_path / "first.npz", tmp_path / "second.npz"
    data.save(first)
    loaded = Prepared.load(first)
    assert (loaded.grade, loaded.notes, loaded.remedy) == ("substitute", ["A note."], "Get it.")
    assert (loaded.arrays["x"].toarray() == sparse.toarray()).all()
    loaded.save(second)
    assert first.read_bytes() == second.read_bytes()
    second.write_bytes(first.read_bytes()[:-30])
    with pytest.raises(NestoptError, match="Cannot read the prepared"):
        Prepared.load(second)
    monkeypatch.setattr(formats, "VERSION", 0)
    with pytest.raises(NestoptError, match="Upgrade nestopt"):
        Prepared.load(first)


def test_a_missing_file_of_ones_own_gets_the_remedy_of_its_source(mirror, store):
    files = [{"name": "funds.csv", "mirror": "funds.csv"}]
    source = {"name": "funds", "title": "Funds", "remedy": "Ask for funds.csv."}
    source["alternatives"] = [{"name": "mine", "grade": "revised", "files": files}]
    dataset = {"title": "Funds", "source": "funds", "recipe": "returns", "options": {}}
    dataset["kind"] = "returns"
    with pytest.raises(NestoptError, match=r"Funds: .*NESTOPT_MIRROR.* Ask for funds\.csv"):
        prepare(dataset, fetch(source, store), store)
