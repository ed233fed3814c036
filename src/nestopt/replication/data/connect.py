"""One request, with a short wait for the connection and a long one for the answer."""

import ssl
import sys
import threading
from concurrent.futures import Future
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import create_urllib3_context

# What urllib3 does by itself. Before Python 3.13 nobody asked for these checks.
STRICT = sys.version_info >= (3, 13)
# OpenSSL's codes for an authority that is trusted, but whose certificate lacks a modern extension.
_OLD_FASHIONED = (85, 86, 89, 92)
_HEADERS = {"Accept-Encoding": "identity", "User-Agent": "nestopt"}


class Unreachable(Exception):
    """No connection was made in time."""


def get(address: str, connect_seconds: float, answer_seconds: float) -> requests.Response:
    """The response, with its body still to be read. The certificate is always verified."""
    try:
        return _get(address, connect_seconds, answer_seconds, STRICT)
    except requests.exceptions.SSLError as error:
        refusal = root_cause(error)
        if not STRICT or getattr(refusal, "verify_code", None) not in _OLD_FASHIONED:
            raise
    print(
        f"{address}: the strict certificate check failed ({tls_reason(refusal)}). Verifying the "
        "chain and the host's name as Python 3.12 does.",
        file=sys.stderr,
    )
    return _get(address, connect_seconds, answer_seconds, strict=False)


def root_cause(error: BaseException) -> BaseException:
    """What the ssl module or the socket raised, under the wrappers of requests and urllib3."""
    while inner := error.__cause__ or error.__context__:
        if isinstance(error, ssl.SSLError):
            break
        error = inner
    return error


def tls_reason(error: BaseException) -> str:
    return getattr(error, "verify_message", None) or getattr(error, "reason", None) or str(error)


def no_connection(address: str, detail: str) -> str:
    """A proxy's own address is left out, since it may hold a password."""
    if not requests.utils.select_proxy(address, requests.utils.get_environ_proxies(address)):
        return f"no connection {detail}"
    variable = f"{address.partition(':')[0].upper()}_PROXY"
    return f"no connection through the proxy {detail}. Check the proxy, or unset {variable}"


def _get(address: str, connect: float, answer: float, strict: bool) -> requests.Response:
    """Socket time-outs cover no name lookup, and apply anew to each of a host's addresses."""
    response: Future[requests.Response] = Future()
    adapter = _Adapter(strict)

    def ask() -> None:
        session = requests.Session()
        for scheme in ("http://", "https://"):
            session.mount(scheme, adapter)
        try:
            timeout = (connect, answer)
            response.set_result(
                session.get(address, headers=_HEADERS, stream=True, timeout=timeout)
            )
        except Exception as error:
            response.set_exception(error)
        adapter.reached.set()

    threading.Thread(target=ask, daemon=True).start()
    if not adapter.reached.wait(connect):
        raise Unreachable
    try:
        return response.result(2 * answer)  # with room for redirects
    except requests.ConnectTimeout:
        raise Unreachable from None


class _Adapter(HTTPAdapter):
    """Sets `reached` once it has a connection, and chooses how strictly certificates are read."""

    def __init__(self, strict: bool) -> None:
        super().__init__()
        self.reached, self._strict = threading.Event(), strict

    def build_connection_pool_key_attributes(self, *arguments: Any, **keywords: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **keywords)
        if host["scheme"] != "https":
            return host, pool
        context = create_urllib3_context()
        if self._strict:
            context.verify_flags |= ssl.VERIFY_X509_STRICT
        else:
            context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        return host, {**pool, "ssl_context": context}

    def get_connection_with_tls_context(self, *arguments: Any, **keywords: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **keywords)
        reached = self.reached

        class Noting(pool.ConnectionCls):
            def connect(self) -> None:
                super().connect()
                reached.set()

        pool.ConnectionCls = Noting
        return pool
