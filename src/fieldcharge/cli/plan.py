"""`fieldcharge plan`: routes for a scenario, without ROS."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fieldcharge.cli.arguments import Subparsers, add_planner, add_scenario, add_seed, add_verb

if TYPE_CHECKING:
    from fieldcharge.model.plan import Plan
    from fieldcharge.model.scenario import Scenario

_MOST_NAMED = 20
_EXPLAINING = 0.08
"""Of a time limit. Less than a tenth is not noticed as an overrun."""
_LEAST_STRAYING_M = 1.0
"""Less warns of a grazed corner; more is silent on a way round the end of a hedge."""


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(subparsers, "plan", "plan a route for each charger")
    add_scenario(parser)
    parser.add_argument("-o", "--out", metavar="PLAN", help="write the plan to this JSON file")
    parser.add_argument("--map", metavar="FILE", help="draw the plan, as .png, .svg or .pdf")
    parser.add_argument("--geojson", metavar="FILE", help="write the field and the plan for a GIS")
    parser.add_argument("--kml", metavar="FILE", help="write the same for Google Earth")
    parser.add_argument("--gpx", metavar="FILE", help="write stops and routes for a handheld GPS")
    parser.add_argument("--csv", metavar="FILE", help="write the stops for a spreadsheet")
    parser.add_argument(
        "--keepout", metavar="MASK", help="write a keep-out mask for Nav2: this .yaml, and a .pgm"
    )
    parser.add_argument(
        "--keepout-margin",
        type=float,
        metavar="M",
        help="metres by which the mask grows things (default: what leaves room to park at stops)",
    )
    add_planner(parser)
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help="seconds to plan for, apart from reading and writing files; an overrun is reported",
    )
    add_seed(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli.tables import left_out_lines, plan_table, requirements_table
    from fieldcharge.files.scenario import find_scenario, read_scenario_file
    from fieldcharge.model.errors import InputError
    from fieldcharge.model.evaluation import evaluate
    from fieldcharge.planning import solve
    from fieldcharge.planning.own import allow
    from fieldcharge.planning.stopwatch import Stopwatch
    from fieldcharge.views.explanation import limit_lines

    allow(args.planner)
    watch = Stopwatch(args.time_limit)
    source = read_scenario_file(find_scenario(args.scenario))
    _require_outputs(args, source.inputs)
    if source.scenario.crs is None and (args.kml, args.gpx) != (None, None):
        raise InputError(
            f"{args.scenario}: is in plain metres, and KML and GPX hold only degrees; add the "
            "'crs' that its x and y are in, or use --geojson"
        )
    reading_s = watch.elapsed_s
    plan = solve.plan(
        source.scenario,
        planner=solve.DEFAULT_PLANNER if args.planner is None else args.planner,
        time_limit_s=args.time_limit,
        seed=args.seed,
    )
    planning_s = watch.elapsed_s - reading_s
    _write_outputs(args, source.scenario, plan)
    for note in plan.notes:
        print(f"note: {note}", file=sys.stderr)
    for warning in _warnings(source.scenario, plan):
        print(f"warning: {warning}", file=sys.stderr)
    print(f"planner   {plan.planner}")
    print(plan_table(source.scenario, plan, evaluate(source.scenario, plan), plan.upper_bound))
    spent_s = watch.elapsed_s
    # What more would gain is planned too, with the time that is left or a little beyond it.
    limit_s = args.time_limit and max(args.time_limit - planning_s, _EXPLAINING * args.time_limit)
    is_overrun = watch.limited and watch.is_noticeable(planning_s - args.time_limit)
    limits = limit_lines(source.scenario, plan, Stopwatch(0 if is_overrun else limit_s), args.seed)
    parts = (requirements_table(source.scenario, plan), left_out_lines(source.scenario, plan))
    print("", *(f"{part}\n" for part in parts if part), sep="\n", flush=True)
    print(*limits, sep="\n")
    # Time that planning left unused makes up for time spent on files.
    if watch.limited and watch.is_noticeable(spent_s - max(planning_s, args.time_limit)):
        print(
            "warning: reading the scenario and writing the results took "
            f"{spent_s - planning_s:.1f} s, which --time-limit does not count",
            file=sys.stderr,
        )
    return 0


def _warnings(scenario: Scenario, plan: Plan) -> Iterator[str]:
    from fieldcharge.model.straying import outside_zones_m
    from fieldcharge.planning.walled_in import walled_in

    bases = walled_in(scenario, plan)
    yield from map(str, bases)
    explained = {sensor for base in bases for sensor in base.sensors}
    if unreachable := tuple(sensor for sensor in plan.unreachable if sensor not in explained):
        yield f"no charger can reach {_names(unreachable)}"
    if scenario.boundary is None:
        outside_m = outside_zones_m(scenario, plan.routes)
        if outside_m >= _LEAST_STRAYING_M:
            whole_m = sum(route.length_m for route in plan.routes)
            yield (
                f"{outside_m:,.0f} m of the {whole_m:,.0f} m to drive lie outside the zones, which "
                "confine nobody; to keep chargers in, give the scenario a 'boundary'"
            )


def _require_outputs(args: argparse.Namespace, inputs: Sequence[Path]) -> None:
    from fieldcharge.files.atomic import require_writable
    from fieldcharge.files.maps.keepout import image_path
    from fieldcharge.model.errors import InputError, require_range

    if args.map is not None and Path(args.map).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--map is {args.map!r}; give a name that ends in .png, .svg or .pdf")
    kinds = ("out", "map", "geojson", "kml", "gpx", "csv", "keepout")
    outputs = [(flag, getattr(args, flag)) for flag in kinds]
    if args.keepout is not None:
        if Path(args.keepout).suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"--keepout is {args.keepout!r}; give a name that ends in .yaml")
        outputs.append(("keepout", image_path(args.keepout)))
    if args.keepout_margin is not None:
        if args.keepout is None:
            raise InputError("--keepout-margin is for a mask; add --keepout mask.yaml")
        require_range("--keepout-margin", args.keepout_margin, at_least=0, at_most=1000)
    flags: dict[str, str] = {}
    for flag, path in outputs:
        if path is not None:
            require_writable(path, inputs=inputs)
            if (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
                raise InputError(f"{path}: is both --{other} and --{flag}; give each its own file")


def _write_outputs(args: argparse.Namespace, scenario: Scenario, plan: Plan) -> None:
    from fieldcharge.files.atomic import write_bytes, write_text
    from fieldcharge.files.plan import save_plan
    from fieldcharge.files.plan_csv import stops_csv
    from fieldcharge.files.plan_geojson import plan_geojson
    from fieldcharge.files.plan_gps import plan_gpx, plan_kml

    if args.out is not None:
        save_plan(plan, args.out, crs=scenario.crs)
    writers = {"geojson": plan_geojson, "kml": plan_kml, "gpx": plan_gpx, "csv": stops_csv}
    for flag, text_of in writers.items():
        if (path := getattr(args, flag)) is not None:
            write_text(path, text_of(scenario, plan))
    if args.keepout is not None:
        _write_mask(args, scenario, plan)
    if args.map is not None:
        from fieldcharge.views.picture import picture_of

        write_bytes(args.map, picture_of(scenario, plan, Path(args.map).suffix.lower()))


def _write_mask(args: argparse.Namespace, scenario: Scenario, plan: Plan) -> None:
    from fieldcharge.files.maps.keepout import keepout_mask, save_mask
    from fieldcharge.model.arrays import as_points

    mask = keepout_mask(scenario, args.keepout_margin)
    save_mask(mask, args.keepout)
    places = {stop.point for route in plan.routes for stop in route.stops}
    places |= {charger.base for charger in scenario.chargers}
    if covered := int(mask.covers(as_points(list(places))).sum()):
        print(
            f"warning: the mask, in cells of {mask.resolution_m:g} m, covers {covered:,} of the "
            "stops and bases, where Nav2 will not go; raise clearance_m, or lower --keepout-margin",
            file=sys.stderr,
        )


def _names(sensors: tuple[str, ...]) -> str:
    from fieldcharge.mission.notices import listed

    rest = ", which the plan file lists" * (len(sensors) > _MOST_NAMED)
    return f"sensor{'s' * (len(sensors) > 1)} {listed(sensors, _MOST_NAMED)}{rest}"
