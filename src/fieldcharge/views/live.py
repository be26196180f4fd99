"""The live page: a small, read-only web server beside the monitor."""

import gzip
import ipaddress
import socket
import threading
import time
from contextlib import suppress
from functools import cached_property
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, HTTPServer
from socketserver import TCPServer, ThreadingMixIn
from typing import Any
from urllib.parse import urlsplit

from fieldcharge.mission.monitor.summary import Account
from fieldcharge.views.metrics import metrics_text
from fieldcharge.views.report import json_of, page_of

MOST_CLIENTS = 32
"""Connections at once, a thread each. A browser opens up to six; many more starve the monitor."""
_LINGER_S = 2.5
"""After the last figures, for open pages to fetch them. A page asks once a second."""
_BUSY = b"HTTP/1.0 503 Service Unavailable\r\nRetry-After: 5\r\nContent-Length: 0\r\n\r\n"


class _Shown:
    """An account, which is turned into text only if somebody asks, and then only once."""

    def __init__(self, account: Account | None, *, is_last: bool = False) -> None:
        self.account, self.is_last = account, is_last
        self.at_s, self.unix_s = time.monotonic(), time.time()

    @cached_property
    def data(self) -> bytes:
        return (json_of(self.account) if self.account else "null").encode()


class LiveServer(ThreadingMixIn, HTTPServer):
    """Serves from its own threads. Raises `OSError` if it can't have the address."""

    daemon_threads = True
    block_on_close = False
    request_queue_size = MOST_CLIENTS

    def __init__(self, address: str, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in address else socket.AF_INET
        self.page, self.shown = page_of(None).encode(), _Shown(None)
        self.polled_s = -float("inf")
        self._places = threading.Semaphore(MOST_CLIENTS)
        super().__init__((address, port), _Handler)
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()

    @property
    def url(self) -> str:
        address, port = self.socket.getsockname()[:2]
        if ipaddress.ip_address(address).is_unspecified:
            address = socket.gethostname()
        return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"

    def show(self, account: Account) -> None:
        self.shown = _Shown(account)

    def show_last(self, account: Account) -> None:
        self.shown = _Shown(account, is_last=True)

    def close(self) -> None:
        if self.shown.is_last and self.polled_s > self.shown.at_s - _LINGER_S:
            time.sleep(max(0.0, self.shown.at_s + _LINGER_S - time.monotonic()))
        self.shutdown()
        self.server_close()

    def verify_request(self, request: Any, client_address: Any) -> bool:
        if self._places.acquire(blocking=False):
            return True
        with suppress(OSError):
            request.send(_BUSY)
        return False

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._places.release()

    def server_bind(self) -> None:
        """Skip HTTPServer's look-up of its own name, which stalls where there is no DNS."""
        TCPServer.server_bind(self)


class _Handler(BaseHTTPRequestHandler):
    server: LiveServer
    timeout = 30

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:
            self.close_connection = True

    def do_GET(self) -> None:
        path, shown = self.path.partition("?")[0], self.server.shown
        # A web page elsewhere could otherwise point a name of its own at loopback, and read this.
        if _is_loopback(self.server.socket.getsockname()[0]) and not self._asks_for_loopback():
            self.send_error(HTTPStatus.FORBIDDEN, "Use the address that the monitor printed")
        elif path == "/":
            self._send("text/html; charset=utf-8", self.server.page)
        elif path == "/mission.json":
            self.server.polled_s = time.monotonic()
            # A monitor that is stuck goes on serving, and the two computers' clocks may differ.
            age = {"Age": str(int(time.monotonic() - shown.at_s))}
            self._send(
                "application/json", shown.data, age | {"Last": "true"} if shown.is_last else age
            )
        elif path == "/metrics":
            self._send(
                "text/plain; version=0.0.4; charset=utf-8",
                metrics_text(shown.account, shown.unix_s),
            )
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, *_: Any) -> None:
        """A line for each poll would bury the monitor's warnings."""

    def _asks_for_loopback(self) -> bool:
        try:
            return _is_loopback(
                urlsplit(f"//{self.headers.get('Host', 'localhost')}").hostname or ""
            )
        except ValueError:
            return False

    def _send(self, kind: str, body: bytes, headers: dict[str, str] | None = None) -> None:
        self.send_response(HTTPStatus.OK)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        if "gzip" in self.headers.get("Accept-Encoding", ""):
            body = gzip.compress(body, compresslevel=1)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(body)


def _is_loopback(host: str) -> bool:
    return host == "localhost" or ipaddress.ip_address(host).is_loopback
