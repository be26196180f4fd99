"""Posting alerts to a webhook, from a thread of its own.

The address may hold a secret, so no message here repeats it, or any error that may quote it.
"""

import dataclasses
import html
import threading
from urllib.parse import urlsplit

import requests

from fieldcharge.mission.messages import Alert
from fieldcharge.mission.retry import Backoff
from fieldcharge.model.errors import InputError

VARIABLE = "FIELDCHARGE_ALERT_URL"
_TIMEOUT_S = 10.0
_BACKOFF = Backoff(first_s=1.0, longest_s=60.0)
_REFUSED_FOR_GOOD = (400, 413, 422)
"""The receiver objects to this very message, which must not hold up those behind it."""


class Webhook:
    """Delivers one alert at a time, and tries until it has. The caller keeps the queue."""

    def __init__(self, url: str, prefix: str = "") -> None:
        """`prefix` goes before each text."""
        self._url, self._prefix = url.strip(), prefix
        try:
            requests.Request("POST", self._url).prepare()
            is_usable = urlsplit(self._url).scheme in ("http", "https")
        except ValueError:
            is_usable = False
        if not is_usable:
            raise InputError(f"alert_url, or {VARIABLE}, is no address; start it with https://")
        self._thread: threading.Thread | None = None
        self._alert: Alert | None = None
        self._is_done, self._closing = False, threading.Event()
        self.trouble = ""
        """Why the last try failed. Empty if it did not."""

    def has_sent(self, alert: Alert, wait_s: float = 0.0) -> bool:
        """Start on this alert unless one is under way, and return whether it is done with."""
        if self._thread is None:
            self._alert, self._is_done = alert, False
            self._thread = threading.Thread(target=self._deliver, args=(alert,), daemon=True)
            self._thread.start()
        self._thread.join(wait_s)
        if not self._is_done:
            return False
        self._thread = None
        return alert == self._alert

    def close(self) -> None:
        self._closing.set()

    def _deliver(self, alert: Alert) -> None:
        text = self._prefix + "Cleared: " * (alert.cleared_s is not None) + alert.text
        # Slack and its like take <...> for a link or a mention, and read these entities as text.
        body = dataclasses.asdict(alert) | {"text": html.escape(text, quote=False)}
        failures = 0
        while not self._post(body):
            if self._closing.wait(_BACKOFF.wait_s(failures)):
                return
            failures += 1
        self._is_done = True

    def _post(self, body: dict[str, object]) -> bool:
        try:
            # A redirect would turn the POST into a GET, and lose the alert without a word.
            with requests.post(
                self._url, json=body, timeout=_TIMEOUT_S, allow_redirects=False, stream=True
            ) as answer:
                status = answer.status_code
        except (OSError, ValueError) as error:
            self.trouble = f"the webhook can't be reached ({type(error).__name__}); trying again"
            return False
        is_taken, is_refused = status // 100 == 2, status in _REFUSED_FOR_GOOD
        then = "that alert is dropped" if is_refused else "trying again"
        self.trouble = "" if is_taken else f"the webhook answers {status}; {then}"
        return is_taken or is_refused
