"""The errors that a user is told of in one message, and the range check behind most of them."""

import math


class InputError(ValueError):
    """Bad input. The message names the place, the value and the remedy."""


class Failure(Exception):
    """Good input, but the work could not be done. The message gives the cause."""


def require_range(
    name: str,
    value: float,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> None:
    """Raise an `InputError` that starts with `name`, unless `value` is finite and in range."""
    if not (
        math.isfinite(value)
        and (above is None or value > above)
        and (at_least is None or value >= at_least)
        and (below is None or value < below)
        and (at_most is None or value <= at_most)
    ):
        limits = {"above": above, "of at least": at_least, "below": below, "no more than": at_most}
        wanted = [f"{words} {limit:g}" for words, limit in limits.items() if limit is not None]
        remedy = f"give a finite number {' and '.join(wanted)}".rstrip()
        raise InputError(f"{name} is {value:g}; {remedy}")


def require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}; choose one of {', '.join(choices)}")
