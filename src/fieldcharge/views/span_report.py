"""A span of a site's records, as a page for a manager and as a table for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

from fieldcharge.files.cells import as_text
from fieldcharge.files.records import ROBOT_SUMS, Totals
from fieldcharge.model.local_time import FIRST_YEAR
from fieldcharge.model.words import amount, counted, duration

_MOST_ROWS = 200
"""Of each list on the page. The table has them all."""
_COLUMNS = (
    "type",
    "id",
    "flat_s",
    "lowest_j",
    "rounds",
    *ROBOT_SUMS,
    "kind",
    "raised",
    "cleared",
    "text",
)


def span_csv(totals: Totals) -> str:
    """Return a row for each sensor, each robot and each alert."""
    out = io.StringIO()
    # Without the mark, Excel takes UTF-8 for the local code page.
    out.write("\ufeff")
    writer = csv.DictWriter(out, _COLUMNS)
    writer.writeheader()
    for name, lowest_j in totals.lowest_j.items():
        flat_s = round(totals.flat_s[name]) if totals.untimed < totals.rounds else ""
        row = {"flat_s": flat_s, "lowest_j": f"{lowest_j:.6g}"}
        writer.writerow({"type": "sensor", "id": as_text(name), **row})
    for name, sums in totals.robots.items():
        writer.writerow({"type": "robot", "id": name, **{k: round(v) for k, v in sums.items()}})
    for alert in totals.alerts.values():
        times = {"raised": _when(totals, alert.raised_s), "cleared": _when(totals, alert.cleared_s)}
        words = {"id": as_text(alert.subject), "kind": alert.kind, "text": as_text(alert.text)}
        writer.writerow({"type": "alert", **times, **words})
    return out.getvalue()


def span_page(totals: Totals) -> str:
    """Return a page that needs no other file, and runs no script."""
    first, last, flat = totals.first, totals.last, +totals.flat_s
    dates = [each.get("started_at", "")[:10] for each in (first, last)]
    span = f"Rounds {first['round']:,} to {last['round']:,}"
    span += f", {dates[0]} to {dates[1]}" * (dates[0] >= str(FIRST_YEAR))
    standing = sum(alert.cleared_s is None for alert in totals.alerts.values())
    figures = (
        ("Rounds", f"{totals.rounds:,}", f"{totals.skipped:,} skipped as not needed"),
        (
            "Sensors that ran flat",
            f"{len(flat):,} of {len(totals.lowest_j):,}",
            f"{duration(flat.total())} in all",
        ),
        (
            "Driven",
            f"{sum(r['driven_m'] for r in totals.robots.values()) / 1000:,.1f} km",
            counted(len(totals.robots), "robot"),
        ),
        ("Alerts", f"{len(totals.alerts):,}", f"{standing:,} standing at the end"),
    )
    verdict = last.get("verdict") or {"sustains": None, "text": "These records hold no verdict."}
    tone = {True: "good", False: "bad", None: "unknown"}[verdict["sustains"]]
    older = f" Time flat and alerts were not kept for {counted(totals.untimed, 'round')}."
    alerts = [
        (
            _when(totals, a.raised_s),
            "stands" if a.cleared_s is None else duration(a.cleared_s - a.raised_s),
            a.text,
        )
        for a in totals.alerts.values()
    ]
    robots = [
        (
            name,
            f"{r['rounds']:,}",
            f"{r['sorties']:,}",
            amount(r["driven_m"]),
            amount(r["radiated_j"] / 1000),
        )
        for name, r in totals.robots.items()
    ]
    style = (resources.files(__package__) / "page" / "page.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>fieldcharge site report</title>
<style>{style}</style>
<body class="span">
<header><h1>fieldcharge <span>{escape(span)}</span></h1></header>
<section id="verdict" class="{tone}"><p id="headline">{escape(verdict["text"])}</p>
<p id="grounds">As of the last of these rounds. All figures are the monitor's estimates.{older * bool(totals.untimed)}</p></section>
<dl class="figures">{"".join(f"<div><dt>{a}</dt><dd>{b}</dd><dd>{c}</dd></div>" for a, b, c in figures)}</dl>
{_section("Alerts, the latest first", ("Raised", "Lasted", "What happened"), alerts[::-1])}
{_section("Robots", ("Robot", "Rounds worked", "Sorties", "Driven (m)", "Radiated (kJ)"), robots)}
{_section("Sensors that ran flat", ("Sensor", "Time flat"), [(n, duration(s)) for n, s in flat.most_common()])}
</body>
</html>
"""  # noqa: E501 - markup.


def _section(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join([row("th", heads), *(row("td", each) for each in rows[:_MOST_ROWS])])
    more = f"<p>The CSV table has all {len(rows):,}.</p>" * (len(rows) > _MOST_ROWS)
    table = f"<table>{body}</table>{more}" if rows else "<p>None.</p>"
    return f'<section class="listing"><h2>{title}</h2>{table}</section>'


def _when(totals: Totals, elapsed_s: float | None) -> str:
    if elapsed_s is None:
        return ""
    moment = totals.date_of(elapsed_s)
    if moment is None or moment.year < FIRST_YEAR:
        return f"after {elapsed_s:.0f} s"
    return moment.isoformat(" ", "minutes")
