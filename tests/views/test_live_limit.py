import socket
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection

from fieldcharge.views.live import MOST_CLIENTS, LiveServer


def status(server):
    with closing(HTTPConnection(*server.server_address, timeout=30)) as client:
        try:
            client.request("GET", "/mission.json")
            return client.getresponse().status
        except ConnectionError:
            return None


def test_clients_beyond_the_limit_are_turned_away_until_others_leave():
    with closing(LiveServer("127.0.0.1", 0)) as server:
        with ExitStack() as idle:
            for _ in range(MOST_CLIENTS + 1):
                last = idle.enter_context(socket.create_connection(server.server_address, 20))
            assert last.recv(100).startswith(b"HTTP/1.0 503")
        end_s = time.monotonic() + 30
        while status(server) != 200:
            assert time.monotonic() < end_s
