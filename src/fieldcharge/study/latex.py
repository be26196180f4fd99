"""A study's main table, for a paper."""

import math

import numpy as np

from fieldcharge.study.results import BOUND, Results, interval

_ESCAPES = str.maketrans(
    {each: f"\\{each}" for each in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " "}
    | {"[": "{[}", "*": "{*}"}
)


def table_tex(results: Results) -> str:
    """Return a `tabular` of mean utilities, to `\\input`. It needs no package."""
    names = (*results.planners, BOUND)
    lines = [f"% Mean utility over {len(results.seeds)} runs, with half of its 95% interval."]
    lines += [rf"\begin{{tabular}}{{l{'r' * len(names)}}}", r"\hline", _row("", *map(_text, names))]
    for sweep in results.sweeps:
        columns = np.array([interval(results.samples(sweep, name)) for name in names])
        top = columns[:, 0].max()
        decimals = max(0, 3 - math.floor(math.log10(top))) if top > 0 else 0
        lines += [
            r"\hline",
            _row(rf"\multicolumn{{{len(names) + 1}}}{{l}}{{\emph{{{_text(sweep.label)}}}}}"),
        ]
        for index, point in enumerate(sweep.points):
            cells = (
                f"${mean:.{decimals}f}"
                + rf" \pm {half:.{decimals}f}" * (len(results.seeds) > 1)
                + "$"
                for mean, half in columns[:, :, index]
            )
            lines.append(_row(_text(sweep.text_of(point)), *cells))
    lines += [r"\hline", r"\end{tabular}"]
    for sweep in results.sweeps:
        lines += [rf"\par{{\footnotesize {_text(each)}\par}}" for each in results.caveats(sweep)]
    return "\n".join([*lines, ""])


def _row(*cells: str) -> str:
    return " & ".join(cells) + r" \\"


def _text(text: str) -> str:
    return text.translate(_ESCAPES)
