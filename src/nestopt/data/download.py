"""One address to one file. An address that serves nothing is skipped; a broken file is an error."""

import sys
import threading
import time
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, urlsplit

from nestopt.data.readers import limits
from nestopt.errors import NestoptError

if TYPE_CHECKING:
    from requests import Response

ANSWER_SECONDS = 8.0  # For name lookup, connection, redirects and headers together.
STALL_SECONDS = 30.0
PAUSES = (0.5, 2.0)  # Before each retry.
SILENCE_SECONDS = 300.0  # How long other jobs skip a host that gave no answer.
_BUSY = (408, 429, 500, 502, 503, 504)


class Unavailable(Exception):
    """The address gave no file at all, so the next source may be tried."""


def download(address: str, target: Path, silent_hosts: Path, *, insist: bool = False) -> None:
    """Write the address's bytes to `target`, which holds a part of them if this fails.

    `silent_hosts` is a folder in which jobs tell each other of time-outs; `insist` ignores it.
    """
    import requests
    import urllib3

    marker = silent_hosts / quote(urlsplit(address).netloc, safe="")
    if not insist and marker.exists() and time.time() - marker.stat().st_mtime < SILENCE_SECONDS:
        raise Unavailable("the host gave no answer a moment ago")
    reason, broken = "", None
    for pause in (0, *PAUSES):
        time.sleep(pause)
        try:
            response = _answer(address)
        except (TimeoutError, requests.Timeout):
            silent_hosts.mkdir(parents=True, exist_ok=True)
            marker.touch()
            reason = f"no answer in {ANSWER_SECONDS:g} s"
            break
        except requests.RequestException as error:
            reason = f"no connection ({type(error).__name__})"
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                continue  # The host is there, but hung up.
            break
        with response:
            reason = f"HTTP {response.status_code}"
            if response.status_code in _BUSY:
                continue
            if response.status_code != 200:
                break
            try:
                return _save(response, target)
            except urllib3.exceptions.HTTPError as error:
                broken = error
    if broken is not None:
        raise NestoptError(
            f"The download of {address} was cut short after {target.stat().st_size} bytes, and "
            "retries failed. Run again, or put the file in the mirror (NESTOPT_MIRROR)."
        ) from broken
    raise Unavailable(reason)


def _answer(address: str) -> "Response":
    """Socket time-outs cover no name lookup, and apply anew to each of a host's addresses."""
    import requests

    answer: Future[Response] = Future()

    def ask() -> None:
        try:
            headers = {"Accept-Encoding": "identity", "User-Agent": "nestopt"}
            timeout = (ANSWER_SECONDS, STALL_SECONDS)
            answer.set_result(requests.get(address, headers=headers, stream=True, timeout=timeout))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(ANSWER_SECONDS)


def _save(response: "Response", target: Path) -> None:
    from tqdm import tqdm

    length = response.headers.get("Content-Length", "")
    progress = tqdm(
        desc=target.name,
        total=int(length) if length.isdecimal() else None,
        unit="B",
        unit_scale=True,
        mininterval=0.2 if sys.stderr.isatty() else 5,
    )
    with progress, target.open("wb") as file:
        # Some servers label a .gz file as compressed in transit; decoding would change its hash.
        for piece in response.raw.stream(2**16, decode_content=False):
            progress.update(file.write(piece))
            limits.check(response.url, "unpacked bytes", file.tell())
