"""What an edited scenario changes, in lines for the operator."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import shapely

from fieldcharge.mission.notices import listed
from fieldcharge.mission.site import SAME_PLACE_M
from fieldcharge.model.scenario import Scenario

_LISTS = ("sensors", "chargers", "zones", "obstacles")


def edits_between(old: Scenario, new: Scenario) -> list[str]:
    """Return no line if the two differ only in their order, or by less than a centimetre."""
    lines = []
    for kind in _LISTS:
        alike = defaultdict(list)
        for name, edit in _edits_by_id(getattr(old, kind), getattr(new, kind)):
            alike[edit].append(name)
        for edit, names in alike.items():
            lines.append(f"{kind if len(names) > 1 else kind[:-1]} {listed(names)}: {edit}")
    return [*lines, *_differences(old, new, but=_LISTS)]


def _edits_by_id(old: Sequence[Any], new: Sequence[Any]) -> Iterator[tuple[str, str]]:
    before = {item.id: item for item in old}
    for item in new:
        if (was := before.pop(item.id, None)) is None:
            yield item.id, "added"
        elif item != was:
            edits = list(_differences(was, item, but=("x", "y")))
            if hasattr(item, "x") and not _is_same((was.x, was.y), (item.x, item.y), "place"):
                edits.insert(0, f"moved by {math.hypot(item.x - was.x, item.y - was.y):,.2f} m")
            if edits:
                yield item.id, ", ".join(edits)
    yield from ((name, "removed") for name in before)


def _differences(old: Any, new: Any, but: Sequence[str] = ()) -> Iterator[str]:
    for name in (each.name for each in fields(old) if each.name not in but):
        was, now = getattr(old, name), getattr(new, name)
        if _is_same(was, now, name):
            continue
        if name in ("charging", "rounds") and was and now:
            yield from (f"{name}: {line}" for line in _differences(was, now))
        elif any(is_dataclass(each) or isinstance(each, shapely.Geometry) for each in (was, now)):
            yield f"{name} {'added' if was is None else 'removed' if now is None else 'changed'}"
        else:
            yield f"{name} from {_shown(was)} to {_shown(now)}"


def _is_same(was: Any, now: Any, name: str) -> bool:
    if was is None or now is None:
        return was is now
    if name in ("place", "base"):
        return math.dist(was, now) < SAME_PLACE_M
    if name in ("polygon", "boundary"):
        return bool(shapely.equals_exact(was.normalize(), now.normalize(), SAME_PLACE_M))
    return bool(was == now)


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else "unset" if value is None else str(value)
