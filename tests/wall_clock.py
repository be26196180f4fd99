"""A site's hours as its staff see them, on the wall. It uses none of the code under test."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

CHANGES = [
    ("Europe/Zurich", "2027-03-28"),
    ("Europe/Zurich", "2027-10-31"),
    ("Australia/Sydney", "2027-04-04"),
    ("Australia/Sydney", "2027-10-03"),
    ("America/Santiago", "2027-04-04"),
    ("America/Santiago", "2027-09-05"),
    ("Australia/Lord_Howe", "2027-10-03"),
]
"""Days on which the clocks change. Santiago's do at midnight, and Lord Howe's by half an hour."""


def unix_s(local, zone):
    return datetime.fromisoformat(local).replace(tzinfo=ZoneInfo(zone)).timestamp()


def is_within_hours(rounds, at_s):
    if not (rounds and rounds.hours):
        return True
    now, (begin, end) = (
        datetime.fromtimestamp(at_s, ZoneInfo(rounds.timezone)),
        rounds.hours.split("-"),
    )
    shown = f"{now:%H:%M}"
    is_within = begin <= shown < end if begin < end else not end <= shown < begin
    began = now - timedelta(days=shown < begin)
    return is_within and (not rounds.days or f"{began:%a}".lower() in rounds.days)
