"""`fieldcharge listen`: what the gateway would report, without ROS."""

import argparse
import json
import math
import sys
import time
from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING

from fieldcharge.cli.arguments import Subparsers, add_scenario, add_verb, whole_number
from fieldcharge.gateway.address import WHERE_PASSWORDS_GO
from fieldcharge.gateway.settings import BrokerSettings, PayloadSettings
from fieldcharge.model.errors import InputError, require_range

if TYPE_CHECKING:
    from fieldcharge.gateway.receiver import Receiver
    from fieldcharge.mission.messages import SensorReport

_METAVARS = {"broker": "URL", "topic": "FILTER", "volts": "PATH", "percent": "PATH"}
# Too short for a person to notice; less only spends the processor.
_POLL_S = 0.05
# Anything younger is the usual delay of a network, and its age would be clutter.
_OLD_S = 60.0


def add_parser(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = add_verb(
        subparsers, "listen", "show what the gateway would report from an MQTT broker"
    )
    add_scenario(parser)
    for each in (*fields(BrokerSettings), *fields(PayloadSettings)):
        words = each.metadata["description"]
        parser.add_argument(
            f"--{each.name.replace('_', '-')}",
            default="",
            required=words.endswith("Required."),
            metavar=_METAVARS.get(each.name, "FILE" if each.name.endswith("_file") else "NAME"),
            help=words.removesuffix(" Required."),
        )
    parser.add_argument("--json", action="store_true", help="Print only readings, as JSON lines.")
    parser.add_argument("--count", type=whole_number, metavar="N", help="Exit after N readings.")
    # Otherwise it would be taken as short for --password-file.
    parser.add_argument("--password", help=argparse.SUPPRESS)
    return parser


def run(args: argparse.Namespace) -> int:
    from fieldcharge.files.scenario import find_scenario, load_scenario
    from fieldcharge.gateway.receiver import Receiver

    if args.password is not None:
        raise InputError(f"others could read a password in a command; {WHERE_PASSWORDS_GO}")
    if args.count is not None:
        require_range("--count", args.count, at_least=1)
    broker = BrokerSettings(**{f.name: getattr(args, f.name) for f in fields(BrokerSettings)})
    payloads = PayloadSettings(**{f.name: getattr(args, f.name) for f in fields(PayloadSettings)})
    sensors = load_scenario(find_scenario(args.scenario)).sensors
    capacities_j = {sensor.id: sensor.capacity_j for sensor in sensors}
    receiver, readings = Receiver(sensors, broker, payloads), 0
    receiver.connection.open()
    try:
        for report in _reports(receiver):
            is_reading = not math.isnan(report.energy_j)
            if not args.json:
                print(_in_words(report, capacities_j[report.id]), flush=True)
            elif is_reading:
                print(_in_json(report), flush=True)
            readings += is_reading
            if readings == args.count:
                break
    finally:
        receiver.connection.close()
        heard = receiver.figures()["sensors heard"]
        print(f"heard {heard:,} of {len(sensors):,} sensors", file=sys.stderr)
        if unread := receiver.sensors_unread():
            print("sensors that gave no battery:", *unread, sep="\n  ", file=sys.stderr)
        if strangers := receiver.strangers():
            print("devices that match no sensor:", *strangers, sep="\n  ", file=sys.stderr)
    return 0


def _reports(receiver: "Receiver") -> Iterator["SensorReport"]:
    while True:
        news = receiver.take()
        for line in filter(None, [news.connected, *(f"warning: {w}" for w in news.warnings)]):
            print(line, file=sys.stderr, flush=True)
        yield from news.reports
        time.sleep(_POLL_S)


def _in_words(report: "SensorReport", capacity_j: float) -> str:
    when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(report.stamp_s))
    if math.isnan(report.energy_j):
        return f"{when}  {report.id}  alive, with no new reading"
    return f"{when}  {report.id}  {report.energy_j:,.6g} J, {report.energy_j / capacity_j:.0%}"


def _in_json(report: "SensorReport") -> str:
    age_s = time.time() - report.stamp_s
    age = {"age_s": round(age_s)} if age_s > _OLD_S else {}
    return json.dumps({"id": report.id, "energy_j": round(report.energy_j, 6), **age})
