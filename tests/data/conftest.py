"""A loopback server, a private mirror and small sources that name nothing else."""

import hashlib
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from nestopt.replication.data import download


class Handler(BaseHTTPRequestHandler):
    """Plays a path's replies in turn and repeats the last: bytes, a status, or a named fault.

    A pair is a reply with its headers.
    """

    def do_GET(self):
        self.server.asked.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        reply, headers = reply if isinstance(reply, tuple) else (reply, {})
        self.server.closing.wait(headers.pop("wait", 0))
        if reply == "silent":
            self.server.closing.wait(5)
        elif reply != "hang up":
            body = reply if isinstance(reply, bytes) else b"12345"
            self.send_response(reply if isinstance(reply, int) else 200)
            for name, value in headers.items():
                self.send_header(name, value)
            self.send_header("Content-Length", str(len(body) if body is reply else 1000))
            self.end_headers()
            self.wfile.write(body)
            if reply == "stall":
                self.server.closing.wait(5)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.replies, self.asked, self.closing = {}, [], threading.Event()
        self.tls = None

    def get_request(self):
        connection, client = super().get_request()
        return self.tls.wrap_socket(
            connection, server_side=True
        ) if self.tls else connection, client

    def address(self, path):
        return f"http://127.0.0.1:{self.server_port}{path}"


@pytest.fixture
def server(monkeypatch, mirror):
    monkeypatch.delenv("NESTOPT_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.closing.set()
        running.shutdown()


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """An empty mirror, with downloads forbidden."""
    folder = tmp_path / "mirror"
    folder.mkdir()
    monkeypatch.setenv("NESTOPT_MIRROR", str(folder))
    monkeypatch.setenv("NESTOPT_OFFLINE", "1")
    return folder


@pytest.fixture
def shared(monkeypatch):
    """The real mirror, with downloads forbidden."""
    if not os.environ.get("NESTOPT_MIRROR"):
        pytest.skip("NESTOPT_MIRROR is unset, so the real files are not at hand")
    monkeypatch.setenv("NESTOPT_OFFLINE", "1")
    return Path(os.environ["NESTOPT_MIRROR"])


@pytest.fixture
def source(server):
    """Each alternative is one file, GRADE.txt; a pinned file holds its grade and a newline."""

    def alternative(grade, key, **more):
        name = f"{grade}.txt"
        if grade != "revised":
            more["sha256"] = hashlib.sha256(f"{grade}\n".encode()).hexdigest()
        file = {"name": name, "mirror": name, key: [server.address(f"/{grade}")], **more}
        return {"name": grade, "grade": grade, "files": [file]}

    return {
        "name": "toy",
        "title": "Toy data",
        "remedy": "Ask the toy maker.",
        "alternatives": [
            alternative("substitute", "addresses"),
            alternative("pinned", "addresses"),
            alternative("revised", "publisher", min_lines=2),
        ],
    }
