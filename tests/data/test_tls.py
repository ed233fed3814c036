"""Certificates, against a loopback server with authorities made for the test."""

import shutil
import ssl
import subprocess

import pytest

from nestopt.replication.data import connect
from nestopt.replication.data.fetch import fetch

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
SETTINGS = """
[req]
distinguished_name = name
[name]
[root]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
subjectKeyIdentifier = none
authorityKeyIdentifier = none
[leaf]
subjectAltName = {host}
authorityKeyIdentifier = issuer:always
"""


def authority(folder, host):
    """A root with no Subject Key Identifier, and a server's certificate from it."""
    folder.mkdir()
    (folder / "settings").write_text(SETTINGS.format(host=host))
    new = "openssl req -x509 -config settings -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    for name, signer in (("root", ""), ("leaf", "-CA root.pem -CAkey root.key")):
        own = f"-subj /CN={name} -extensions {name} -keyout {name}.key -out {name}.pem"
        subprocess.run(f"{new} {own} {signer}".split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def secure(source, server, tmp_path, monkeypatch):
    def fetched(host="IP:127.0.0.1", trusted=True):
        own, other = (authority(tmp_path / name, host) for name in ("own", "other"))
        server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server.tls.load_cert_chain(own / "leaf.pem", own / "leaf.key")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str((own if trusted else other) / "root.pem"))
        monkeypatch.setattr(connect, "STRICT", True)  # as from Python 3.13 on
        server.replies["/pinned"] = [b"pinned\n"]
        pinned = source["alternatives"][1]
        pinned["files"][0]["addresses"] = [server.address("/pinned").replace("http", "https")]
        return fetch(source | {"alternatives": [pinned]}, tmp_path / "store").grade

    return fetched


def test_an_old_fashioned_root_is_named_and_still_serves(secure, capsys):
    assert secure() == "pinned"
    assert "Key Identifier). Verifying the chain" in capsys.readouterr().err


@pytest.mark.parametrize("fault", [{"trusted": False}, {"host": "DNS:elsewhere.invalid"}])
def test_the_chain_and_the_name_are_still_verified(secure, server, capsys, fault):
    assert secure(**fault) == "synthetic" and server.asked == []
    assert "TLS failed: " in capsys.readouterr().err
