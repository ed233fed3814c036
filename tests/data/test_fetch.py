import gzip
import hashlib
import json
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.data import download
from nestopt.replication.data.fetch import fetch
from nestopt.replication.data.mirror_state import mirror_fingerprint
from nestopt.replication.planning.job import STORE
from nestopt.replication.planning.plan import refresh_stamp
from nestopt.replication.provenance.record import write_record
from nestopt.replication.workflow.retry import Retry
from nestopt.replication.workflow.startup import stand_ins

CONTENT = {"pinned": b"pinned\n", "revised": b"May\n2026\n", "substitute": b"substitute\n"}


def put(mirror, *grades):
    for grade in grades:
        (mirror / f"{grade}.txt").write_bytes(CONTENT[grade])


def serve(server, *grades):
    server.replies |= {f"/{grade}": [CONTENT[grade]] for grade in grades}


def kept(store):
    return {path.read_bytes() for path in store.glob("raw/*/*")}


@pytest.mark.parametrize(
    ("mirrored", "served", "grade", "asked"),
    [
        (["pinned", "revised"], ["pinned"], "pinned", []),
        (["revised"], ["pinned"], "pinned", ["/pinned"]),
        (["substitute"], ["revised"], "revised", ["/pinned", "/revised"]),
        (["substitute"], ["substitute"], "substitute", ["/pinned", "/revised"]),
        ([], ["substitute"], "substitute", ["/pinned", "/revised", "/substitute"]),
    ],
)
def test_the_best_grade_wins(source, store, mirror, server, mirrored, served, grade, asked):
    put(mirror, *mirrored)
    serve(server, *served)
    receipt = fetch(source, store)
    [file] = receipt.files
    assert (receipt.grade, server.asked) == (grade, asked)
    assert (store / file.path).read_bytes() == CONTENT[grade]
    origin = f"mirror:{grade}.txt" if grade in mirrored else server.address(f"/{grade}")
    assert file.origin == origin


def test_offline_asks_nobody(source, store, server, monkeypatch):
    serve(server, "pinned")
    monkeypatch.setenv("NESTOPT_OFFLINE", "1")
    receipt = fetch(source, store, refresh=True)
    assert (receipt.grade, receipt.files, server.asked) == ("synthetic", [], [])


@pytest.mark.parametrize("grade", CONTENT)
def test_the_store_gives_the_same_receipt_again(source, store, mirror, tmp_path, grade):
    put(mirror, grade)
    first = fetch(source, store)
    assert fetch(source, tmp_path / "other") == first
    (mirror / f"{grade}.txt").unlink()
    assert fetch(source, store) == first
    assert str(tmp_path) not in json.dumps(formats.plain(first))


def test_sources_share_a_pinned_file(source, store, server):
    serve(server, "pinned")
    assert fetch(source, store).files == fetch(source | {"name": "twin"}, store).files
    assert server.asked == ["/pinned"]


def test_only_refresh_takes_a_new_vintage_and_the_old_one_stays(source, store, server):
    server.replies["/revised"] = [b"May\n2026\n", b"June\n2026\n", 404]
    may = fetch(source, store)
    assert fetch(source, store) == may
    june = fetch(source, store, refresh=True)
    assert (store / june.files[0].path).read_bytes() == b"June\n2026\n"
    assert fetch(source, store, refresh=True) == june
    assert kept(store) == {b"May\n2026\n", b"June\n2026\n"}


@pytest.mark.parametrize("fault", [503, 429, "cut", "hang up"])
def test_a_passing_fault_is_retried(source, store, server, fault):
    server.replies["/pinned"] = [fault, fault, CONTENT["pinned"]]
    assert fetch(source, store).grade == "pinned"


@pytest.mark.parametrize(
    ("path", "reply", "message"),
    [
        ("/pinned", "cut", "cut short after 5 bytes"),
        ("/pinned", "stall", "cut short after"),
        ("/pinned", b"pinnet\n", "fails its checksum"),
        ("/pinned", b"<!DOCTYPE html>\n<p>Log in", "HTML page"),
        ("/revised", b"\n<html>\n<p>Not found", "HTML page"),
        ("/revised", gzip.compress(b"1\n2\n3\n", mtime=0)[:-6], "damaged or cut short"),
        ("/revised", b"PK\x03\x04 and no more", "damaged or cut short"),
        ("/revised", b"", "has 0 lines"),
    ],
)
def test_a_bad_download_is_an_error_and_leaves_nothing(
    source, store, mirror, server, monkeypatch, path, reply, message
):
    put(mirror, "substitute")
    server.replies[path] = [reply]
    with monkeypatch.context() as patch:
        if reply == "stall":
            patch.setattr(download, "PAUSES", ())
            patch.setattr(download, "ANSWER_SECONDS", 0.5)
        with pytest.raises(NestoptError, match=f"{server.address(path)}.*{message}"):
            fetch(source, store)
    assert [file.name for file in store.rglob("*") if file.is_file()] == ["toy.lock"]
    serve(server, path[1:])
    assert fetch(source, store).grade == path[1:]


def test_a_host_that_never_answers_is_left_alone_until_refresh(source, store, server, monkeypatch):
    server.replies["/pinned"] = [*["silent"] * 3, CONTENT["pinned"]]
    with monkeypatch.context() as patch:
        patch.setattr(download, "ANSWER_SECONDS", 0.3)
        assert fetch(source, store).grade == "synthetic"
    assert fetch(source | {"name": "twin"}, store).grade == "synthetic"
    assert server.asked == ["/pinned"] * 3
    assert fetch(source, store, refresh=True).grade == "pinned"


def test_a_slow_answer_is_waited_for_and_a_missing_one_asked_for_again(
    source, store, server, monkeypatch
):
    monkeypatch.setattr(download, "CONNECT_SECONDS", 0.8)
    monkeypatch.setattr(download, "ANSWER_SECONDS", 2.0)
    server.replies["/pinned"] = ["silent", (CONTENT["pinned"], {"wait": 0.9})]
    assert fetch(source, store).grade == "pinned"


def test_an_unreachable_host_costs_one_short_wait(source, store, server, monkeypatch, capsys):
    lookups = []
    monkeypatch.setattr(download, "CONNECT_SECONDS", 0.3)

    def hanging(*arguments):
        lookups.append(arguments)
        server.closing.wait(20)
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", hanging)
    assert fetch(source, store).grade == "synthetic" and len(lookups) == 1
    assert "no connection in 0.3 s" in capsys.readouterr().err


@pytest.mark.parametrize(("wait", "grade", "slept"), [("7", "pinned", 7), ("4000", "synthetic", 0)])
def test_retry_after_is_honoured_within_reason(
    source, store, server, monkeypatch, wait, grade, slept
):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    server.replies["/pinned"] = [(429, {"Retry-After": wait}), CONTENT["pinned"]]
    assert (fetch(source, store).grade, sum(pauses)) == (grade, slept)


@pytest.mark.parametrize("reply", [b"<html>Blocked by the proxy", b"pinnet\n", "cut"])
def test_a_bad_file_leads_to_the_next_address_and_is_not_kept(source, store, server, reply):
    serve(server, "pinned")
    server.replies["/first"] = [reply]
    source["alternatives"][1]["files"][0]["addresses"].insert(0, server.address("/first"))
    assert fetch(source, store).grade == "pinned" and kept(store) == {CONTENT["pinned"]}


@pytest.mark.parametrize(
    ("name", "own", "in_transit"), [("a.txt", 0, 1), ("a.gz", 1, 0), ("a.gz", 1, 1)]
)
def test_only_the_compression_in_transit_is_undone(source, store, server, name, own, in_transit):
    content = gzip.compress(b"pinned\n") if own else b"pinned\n"
    pin = hashlib.sha256(content).hexdigest()
    source["alternatives"][1]["files"][0] |= {"name": name, "sha256": pin}
    sent = gzip.compress(content) if in_transit else content
    server.replies["/pinned"] = [(sent, {"Content-Encoding": "gzip"})]
    assert fetch(source, store).grade == "pinned" and kept(store) == {content}


def test_a_refused_connection_leads_to_the_next_address(source, store, server, capsys):
    serve(server, "pinned")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}/pinned"
        source["alternatives"][1]["files"][0]["addresses"].insert(0, address)
        assert fetch(source, store).grade == "pinned"
    assert f"Skipped {address}: no connection" in capsys.readouterr().err


def test_a_dead_proxy_is_named_at_the_end_of_the_run(source, server, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    plan = SimpleNamespace(jobs={}, sources={"toy": source})
    serve(server, "pinned")
    with socket.socket() as deaf, monkeypatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))
        for variable in ("no_proxy", "NO_PROXY"):
            patch.delenv(variable, raising=False)
        patch.setenv("http_proxy", f"http://me:secret@127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(NestoptError, match=r"through the proxy.*refused.*toy maker"):
            fetch(source, STORE, strict=True)
    summary = stand_ins(plan)
    assert f"{server.address('/pinned')}: no connection through the proxy" in summary
    assert "refused" in summary and "HTTP_PROXY" in summary and "secret" not in summary
    assert fetch(source, STORE).grade == "pinned" and stand_ins(plan) == ""


def test_revised_data_is_named_at_the_end_of_the_run(source, server, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    serve(server, "revised")
    grade, data = fetch(source, STORE).grade, tmp_path / "toy.npz"
    data.touch()
    write_record(
        [data], stage="preprocess", inputs=[], config={}, sources={}, grade=grade, notes=["Of May."]
    )
    job = SimpleNamespace(stage="preprocess", outputs=["toy.provenance.json"])
    summary = stand_ins(SimpleNamespace(jobs={"toy": job}, sources={"toy": source}))
    assert "revised or has no pin:\n  toy: Of May." in summary and "stand-ins" not in summary
    assert f"{server.address('/pinned')}: HTTP 404" in summary


def test_a_pinned_address_that_failed_is_tried_again(source, server, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    serve(server, "revised")
    server.replies["/pinned"] = [404, 404, CONTENT["pinned"]]
    formats.write(tmp_path / "results/data/sources/toy.json", fetch(source, STORE))
    for arrives in (False, True):
        Retry(SimpleNamespace(sources={"toy": source}), strict=False, refresh=False)("toy")
        assert refresh_stamp("toy").exists() == arrives
    assert server.asked == ["/pinned", "/revised", "/pinned", "/pinned"]


def test_a_corrupt_mirror_or_store_is_an_error(source, store, mirror, server):
    serve(server, "pinned")
    (mirror / "pinned.txt").write_bytes(b"pin")
    with pytest.raises(NestoptError, match=r"pinned\.txt fails its checksum"):
        fetch(source, store)
    put(mirror, "pinned")
    stored = store / fetch(source, store).files[0].path
    stored.write_bytes(b"pin")
    with pytest.raises(NestoptError, match=r"stored file .* fails its checksum"):
        fetch(source, store)
    stored.unlink()
    assert fetch(source, store).grade == "pinned"
    assert (stored.read_bytes(), server.asked) == (CONTENT["pinned"], [])


def test_a_killed_download_resumes_cleanly(source, store, server):
    server.replies["/pinned"] = ["stall", CONTENT["pinned"]]
    code = f"from nestopt.replication.data.fetch import fetch; fetch({source!r}, {str(store)!r})"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as job:
        job.stderr.read(1)  # The progress bar has appeared.
        job.kill()
    assert (store / "work/toy").exists()
    assert kept(store) == set()
    assert fetch(source, store).grade == "pinned"
    assert not (store / "work/toy").exists()


def test_jobs_at_once_download_once(source, store, server):
    serve(server, "pinned")
    with ThreadPoolExecutor(4) as pool:
        receipts = list(pool.map(lambda _: fetch(source, store), range(4)))
    assert receipts == receipts[:1] * 4
    assert server.asked == ["/pinned"]


def test_strict_refuses_stand_ins_with_the_remedy(source, store, mirror):
    with pytest.raises(NestoptError, match=r"refuses synthetic .* Ask the toy maker"):
        fetch(source, store, strict=True)
    put(mirror, "substitute")
    with pytest.raises(NestoptError, match=r"refuses substitute .* Ask the toy maker"):
        fetch(source, store, strict=True)
    put(mirror, "revised")
    assert fetch(source, store, strict=True).grade == "revised"


@pytest.mark.parametrize("call", [fetch, mirror_fingerprint])
def test_bad_settings_are_named(source, store, mirror, call):
    fetch(source, store)
    with pytest.raises(NestoptError, match="Did you mean 'credit'"):
        call(source | {"credits": ""}, store)
    for text, message in [
        ('{"version": 99}', "Upgrade nestopt"),
        ('{"vers', "is damaged"),
        ('{"version": 1}', "is damaged"),
    ]:
        (store / "index/toy.json").write_text(text)
        with pytest.raises(NestoptError, match=message):
            call(source, store)
    shutil.rmtree(mirror)
    with pytest.raises(NestoptError, match=r"NESTOPT_MIRROR names .* not a folder"):
        call(source, store)


@pytest.mark.parametrize("mirrored", [[], *([grade] for grade in CONTENT)])
@pytest.mark.parametrize("served", [[], ["pinned"], ["revised"]])
def test_the_fingerprint_outlasts_a_fetch_and_the_mirror(
    source, store, mirror, server, monkeypatch, mirrored, served
):
    put(mirror, *mirrored)
    serve(server, *served)
    fingerprint = mirror_fingerprint(source, store)
    assert not store.exists()
    fetch(source, store)
    assert mirror_fingerprint(source, store) == fingerprint
    monkeypatch.delenv("NESTOPT_MIRROR")
    assert mirror_fingerprint(source, store) == fingerprint
    fetch(source, store)
    assert mirror_fingerprint(source, store) == fingerprint


def test_the_fingerprint_changes_with_each_better_or_replaced_file(source, store, mirror):
    fingerprints = [mirror_fingerprint(source, store)]
    arrivals = [
        ("substitute", CONTENT["substitute"]),
        ("revised", CONTENT["revised"]),
        ("revised", b"August\n2026\n"),
        ("pinned", CONTENT["pinned"]),
    ]
    for grade, content in arrivals:
        (mirror / f"{grade}.txt").write_bytes(content)
        fingerprints.append(mirror_fingerprint(source, store))
        assert (store / fetch(source, store).files[0].path).read_bytes() == content
    assert len(set(fingerprints)) == 5
    (mirror / "pinned.txt").unlink()
    assert mirror_fingerprint(source, store) == fingerprints[-1]


def test_the_fingerprint_and_the_prepared_file_import_little():
    code = (
        "import sys, nestopt.replication.data.mirror_state; assert 'numpy' not in sys.modules;"
        "import nestopt.replication.data.prepared; assert 'scipy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"files": [{"name": "a", "miror": "a"}]}, "source toy: 'miror'. Did you mean 'mirror'"),
        ({"files": [{"mirror": "a"}]}, "source toy lacks 'name'. Add it"),
        ({"notes": ""}, "Did you mean 'note'"),
        ({"files": ["a.txt"]}, r"source toy is not valid.*files\[0\].*Correct it"),
        ({"files": None}, "source toy is not valid.*files.*Correct it"),
        ({"grade": "synthetic"}, "Unknown grade in source toy"),
        ({"grade": "pinned", "files": [{"name": "a"}]}, "graded pinned but has no sha256"),
    ],
)
def test_a_bad_alternative_is_named(source, store, change, message):
    source["alternatives"][0] |= change
    with pytest.raises(NestoptError, match=message):
        fetch(source, store)


def test_a_name_that_yaml_reads_as_a_number_stays_one(source, store, mirror):
    put(mirror, "pinned")
    source["alternatives"][1]["name"] = 2021
    assert '"alternative": 2021,' in json.dumps(formats.plain(fetch(source, store)))


def test_an_index_of_an_earlier_release_keeps_its_keys_and_their_order(source, store, mirror):
    put(mirror, "pinned")
    old = {"name": "a", "sha256": "0", "path": "raw/0/a", "origin": "there"}
    path = store / "index/toy.json"
    formats.write(path, {"version": 1, "offer": None, "files": {"old/a": [old]}})
    fetch(source, store)
    index = json.loads(path.read_text())
    assert list(index) == ["version", "offer", "files", "failures"]
    assert list(index["files"]["old/a"][0].items()) == list(old.items())
