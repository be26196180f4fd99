"""Series of rounds: what ageing costs and buys.

Fields are at the paper's setting, but with only two chargers. Sensors start flat, and lose a sixth
of their capacity in each round. Utility and coverage are the truth at each round's end, averaged.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fieldcharge.sim.faults import Faults
from fieldcharge.sim.reporting import Reporting

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sim.series import Series, draining

FAULTS, TICK_S = Faults(reporting=Reporting(period_s=600)), 20.0
AGEINGS = (0, 0.1, 1, 10)
CASES = (*(("refined", ageing) for ageing in AGEINGS), ("njnp", 0), ("edf", 0))


def ageing(seeds: int, picture: Path | None) -> None:
    print("| Planner | `ageing` | Utility | Lowest | Coverage | Longest neglect, by field |")
    rows, plain = [], None
    for planner, value in CASES:
        fields = (draining(None, seed, count=24, ageing=value) for seed in range(seeds))
        runs = (Series(each, FAULTS, tick_s=TICK_S, planner=planner) for each in fields)
        utility, coverage, neglect = np.array(
            [(run.utility, run.coverage, run.longest_neglect.max()) for run in runs]
        ).T
        plain = utility if plain is None else plain
        share = utility / plain
        rows.append((100 * share.mean(), 100 * coverage.mean(), neglect.max()))
        longest = ", ".join(f"{each:.0f}" for each in neglect)
        figures = f"{share.mean():.1%} | {share.min():.1%} | {coverage.mean():.1%} | {longest}"
        print(f"| `{planner}` | {value} | {figures} |", flush=True)
    if picture:
        draw(np.array(rows), picture)


def draw(rows: np.ndarray, path: Path) -> None:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    titles = ("Utility, % of refined's without ageing", "Coverage, %", "Longest neglect, rounds")
    for axes, title, values in zip(figure.subplots(1, 3), titles, rows.T, strict=True):
        axes.plot(list(map(str, AGEINGS)), values[: len(AGEINGS)], "o-", label="refined")
        for (name, _), value, style in zip(CASES[-2:], values[-2:], ("C1--", "C2:"), strict=True):
            axes.plot([0, len(AGEINGS) - 1], [value] * 2, style, label=f"{name}, no ageing")
        axes.set(title=title, xlabel="ageing")
        axes.grid(alpha=0.3)
    axes.set_ylim(0, 25)
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--picture", type=Path)
    args = parser.parse_args()
    ageing(args.seeds, args.picture)
