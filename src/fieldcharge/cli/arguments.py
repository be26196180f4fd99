"""Arguments that several verbs take."""

import argparse
from typing import Protocol, TypeAlias

from fieldcharge.model.words import capitalised

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


class Verb(Protocol):
    """A verb imports what it needs inside `run`, so that `--help` waits for no scipy or ROS."""

    def add_parser(self, subparsers: Subparsers) -> argparse.ArgumentParser: ...

    def run(self, args: argparse.Namespace) -> int: ...


def add_verb(
    subparsers: Subparsers, name: str, summary: str, detail: str = "", epilog: str | None = None
) -> argparse.ArgumentParser:
    """`summary` stands in the list of verbs, and with `detail` at the top of the verb's help."""
    description = f"{capitalised(summary)}. {detail}".rstrip()
    return subparsers.add_parser(name, help=summary, description=description, epilog=epilog)


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        help="a scenario file, or the name of an example, such as example, rounds or greenhouse",
    )


def add_planner(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--planner",
        metavar="NAME",
        help="refined (the default), hmtsa, ugreedy, njnp, edf, a reading such as njnp-thrifty, "
        "or your own module:function",
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        type=whole_number,
        default=0,
        metavar="N",
        help="seed of random choices (default: 0)",
    )


def whole_number(text: str) -> int:
    if not text.isdecimal() or len(text) > 20:
        raise argparse.ArgumentTypeError(f"is {text!r}; give a whole number of up to 20 digits")
    return int(text)
