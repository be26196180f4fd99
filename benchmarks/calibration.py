"""How near `fieldcharge calibrate` comes to laws that it is not told.

    python benchmarks/calibration.py noisy
    python benchmarks/calibration.py harvesters FOLDER

FOLDER is a checkout of AMBIENT-6G/dataset-harvesters.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

import numpy as np

from fieldcharge.model.calibration import Readings, calibrate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from model.benches import KINDS, random_bench, worst_error

POWER_MW, ANTENNA_GAIN = 3000, 1.26


def noisy(args: argparse.Namespace) -> None:
    print("| Law | Curves | Worst error | Over 15% | Beam's error | Over 4° | From the antenna's |")
    for kind in KINDS:
        rows = []
        for seed in range(args.first_seed, args.first_seed + args.runs):
            readings, truth, *widths_deg = random_bench(seed, kind, args.noise, args.repeats)
            law = calibrate(readings).law
            error = worst_error(law, truth, readings.distance_m)
            rows.append((bool(law.curve), error, *np.abs(law.beam_deg - np.array(widths_deg))))
        curves, errors, beams_deg, antennas_deg = np.array(rows).T
        print(
            f"| {kind} | {curves.sum():.0f} | {np.median(errors):.1%}, {errors.max():.1%} | "
            f"{np.sum(errors > 0.15)} | {np.median(beams_deg):.1f}°, {beams_deg.max():.1f}° | "
            f"{np.sum(beams_deg > 4)} | "
            f"{np.median(antennas_deg):.1f}°, {antennas_deg.max():.1f}° |",
            flush=True,
        )


def through_free_space(table: np.ndarray, mhz: float, distance_m: np.ndarray) -> np.ndarray:
    """Return the share that a harvester stores of a 3 W transmitter's power, by Friis's law."""
    level_dbm = 10 * np.log10(POWER_MW * ANTENNA_GAIN * (300 / mhz / (4 * np.pi * distance_m)) ** 2)
    stored_pw = np.interp(level_dbm, table["level_dbm"], np.maximum(0, table["pwr_pw"]), left=0)
    return stored_pw / 1e9 / POWER_MW


def harvesters(args: argparse.Namespace) -> None:
    rng = np.random.default_rng(args.first_seed)
    print("| Harvester | Given as | Worst error | Of the best formula |")
    for path in sorted(args.folder.glob("*/*_measured_t1000.csv")):
        table = np.genfromtxt(path, delimiter=",", names=True)
        tuned_mhz = float(path.parent.name.rpartition("_")[2])
        mhz = table["frequency_mhz"][np.abs(table["frequency_mhz"] - tuned_mhz).argmin()]
        table = np.sort(table[table["frequency_mhz"] == mhz], order="level_dbm")
        # The bench reaches from the strongest level that was measured to the weakest.
        ends_m = 300 / mhz / (4 * np.pi) * (POWER_MW * ANTENNA_GAIN) ** 0.5
        ends_m *= 10 ** (-table["level_dbm"][[-1, 0]] / 20)
        distances_m = np.repeat(np.geomspace(*ends_m, 16), args.repeats)
        truth = partial(through_free_space, table, mhz)
        shares = truth(distances_m) * rng.lognormal(0, args.noise, len(distances_m))
        fit = calibrate(Readings(distances_m, 0 * distances_m, shares))
        print(
            f"| {path.parent.name} | {'curve' if fit.law.curve else 'formula'} | "
            f"{worst_error(fit.law, truth, distances_m):.0%} | {fit.formula_error:.0%} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=("noisy", "harvesters"))
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--noise", type=float, default=0.05)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    {"noisy": noisy, "harvesters": harvesters}[arguments.case](arguments)
