"""`fieldcharge rehearse`: a whole mission in a simulated field."""

import argparse
from dataclasses import replace
from pathlib import Path

from fieldcharge.cli.arguments import Subparsers, add_planner, add_scenario, add_seed, add_verb


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(subparsers, "rehearse", "run a whole mission in a simulated field")
    add_scenario(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/rehearsal"),
        metavar="DIR",
        help="the folder for the results (default: %(default)s)",
    )
    parser.add_argument(
        "--backend",
        choices=("ros", "in-process", "gazebo"),
        help="default: ros, or in-process where there is no ROS",
    )
    parser.add_argument("--faults", type=Path, metavar="FILE", help="what is to go wrong")
    parser.add_argument(
        "--start",
        metavar="TIME",
        help="the local time to start at, as in 2027-03-26T12:00 (default: just before the hours)",
    )
    parser.add_argument(
        "--from-plan",
        type=Path,
        metavar="PLAN",
        help="start on this plan's routes, and keep to them while they hold",
    )
    parser.add_argument("--no-replan", action="store_true", help="keep to the first plan")
    parser.add_argument(
        "--speed", type=float, metavar="X", help="simulated seconds per real second, at most"
    )
    add_planner(parser)
    add_seed(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.cli import backends
    from fieldcharge.cli.progress import Progress
    from fieldcharge.cli.tables import mission_table, series_table
    from fieldcharge.files import summary
    from fieldcharge.files.atomic import require_writable, sole_use_of
    from fieldcharge.files.faults import load_faults
    from fieldcharge.files.plan import approved_plan
    from fieldcharge.files.scenario import find_scenario, read_scenario_file
    from fieldcharge.mission.parking import with_parking
    from fieldcharge.mission.planner.settings import PlannerSettings
    from fieldcharge.model.errors import InputError, require_range
    from fieldcharge.planning.own import allow, own_planner, routes_by
    from fieldcharge.ros.rehearsal.run import Request
    from fieldcharge.sim.faults import Faults
    from fieldcharge.sim.start import start_of
    from fieldcharge.views import report

    path = find_scenario(args.scenario)
    source = read_scenario_file(path)
    scenario = with_parking(source.scenario)
    if scenario.rounds and scenario.rounds.count is None:
        raise InputError(f"{path}: rounds has no count, so a rehearsal would never end; give one")
    require_range("--speed", 1 if args.speed is None else args.speed, above=0)
    require_range("--seed", args.seed, below=2**53)
    allow(args.planner)
    if own := own_planner(args.planner or ""):
        # A planner node would only warn of a planner that fails, again and again.
        routes_by(args.planner, own, replace(scenario, travel_takes_time=True))
    chosen = {} if args.planner is None else {"planner": args.planner}
    chosen |= {"from_plan": str(args.from_plan.resolve())} if args.from_plan else {}
    progress = Progress()
    rehearsal = Request(
        scenario=scenario,
        scenario_path=path,
        faults=load_faults(args.faults, source.scenario) if args.faults else Faults(),
        faults_path=args.faults,
        settings=PlannerSettings(seed=args.seed, replan=not args.no_replan, **chosen),
        speed=args.speed,
        out=args.out,
        progress=progress,
        start=args.start,
        approved=approved_plan(source.scenario, args.from_plan) if args.from_plan else None,
    )
    start_of(scenario, args.start)
    for name in (summary.NAME, report.NAME):
        require_writable(args.out / name, inputs=(*source.inputs, *filter(None, [args.from_plan])))
    with sole_use_of(args.out, "another rehearsal is writing there; give each its own --out"):
        try:
            backends.rehearse(args.backend, rehearsal)
        finally:
            progress.clear()
        last = summary.load_summary(args.out)
        edits = sorted(rehearsal.faults.events, key=lambda fault: fault.at_s)
        scenario = [scenario, *(fault.scenario for fault in edits if fault.scenario)][-1]
        if last.round is not None:
            print(series_table(scenario, summary.stored_rounds(args.out, last.mission_id)))
            print(f"\nRound {last.round}, the last:")
    print(mission_table(scenario, last))
    progress.say(f"The report is {args.out / report.NAME}")
    return 0
