"""`fieldcharge pause`, `resume`, `recall`, `replan` and `end`: each calls its service."""

import argparse
import sys
from dataclasses import dataclass

from fieldcharge.cli.arguments import Subparsers, add_verb
from fieldcharge.cli.connection import add_connection, connect
from fieldcharge.model.errors import Failure


@dataclass(frozen=True)
class OrderVerb:
    name: str
    summary: str
    detail: str
    of_one: str = ""
    """What it does to a single charger, if it can name one."""

    def add_parser(self, subparsers: Subparsers) -> argparse.ArgumentParser:
        parser = add_verb(subparsers, self.name, self.summary, self.detail)
        parser.set_defaults(charger="")
        if self.of_one:
            parser.add_argument("charger", nargs="?", default="", help=self.of_one)
        add_connection(parser)
        return parser

    def run(self, args: argparse.Namespace) -> int:
        with connect(args) as operator:
            from fieldcharge.mission.messages import ORDERS as MEANINGS

            print(operator.order(self.name, args.charger), flush=True)
            order = MEANINGS.get(self.name)
            doubts = {} if order is None else operator.unconfirmed(order, args.charger)
            for name, trouble in sorted(operator.troubles().items()):
                print(f"warning: {name}: {trouble}", file=sys.stderr)
        if doubts:
            named = "; ".join(f"{name}: {why}" for name, why in doubts.items())
            text = f"the order to {self.name} stands, but is not confirmed by {named}"
            if self.name != "resume":
                raise Failure(text)
            print(f"warning: {text}", file=sys.stderr)
        return 0


ORDERS = (
    OrderVerb(
        "pause",
        "stop all wheels and transmitters; not a safety-rated stop",
        "The order travels by radio, and a charger that is out of contact carries on; the command "
        "waits for each to confirm, and exits 1 if one does not. "
        "It survives restarts. The deadline keeps running.",
    ),
    OrderVerb(
        "resume",
        "carry on after a pause or a recall",
        "The deadline is unchanged.",
        "put this charger alone back in service",
    ),
    OrderVerb(
        "recall",
        "send all chargers home",
        "They skip the stops that are left.",
        "take this charger alone out of service, until it is resumed by name",
    ),
    OrderVerb(
        "replan",
        "plan afresh from the state now",
        "The routes change only if the new plan is better.",
    ),
    OrderVerb(
        "end",
        "end a series of rounds",
        "A round that is under way goes on, and is the last. To cut it short, recall as well.",
    ),
)
