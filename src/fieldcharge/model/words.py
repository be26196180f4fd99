"""Quantities in words, alike in a terminal, on a page and in an alert."""


def amount(value: float) -> str:
    """Write a quantity so that kilojoules and millijoules are both legible."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def capitalised(text: str) -> str:
    """Raise the first letter, and leave the case of names and units as it is."""
    return text[:1].upper() + text[1:]


def tour_letter(index: int) -> str:
    """Return what a charger's stops are marked with, before their numbers: A to Z, then AA."""
    return (tour_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def power(watts: float) -> str:
    """Write an estimate of power, to no more digits than it deserves."""
    scale, unit = (1, "W") if watts >= 0.1 else (1e3, "mW")
    return f"{amount(float(f'{watts * scale:.2g}'))} {unit}"


def duration(seconds: float) -> str:
    """Write a span of time in the largest unit of which it has two."""
    for unit, unit_s in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * unit_s:
            return f"{seconds / unit_s:,.0f} {unit}"
    return f"{seconds:.0f} s"
