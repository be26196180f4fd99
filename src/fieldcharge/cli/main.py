"""The entry point, and the one place where errors become exit codes."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence

from fieldcharge.cli import (
    apply,
    calibrate,
    check,
    confirm,
    generate,
    init,
    listen,
    node,
    orders,
    plan,
    rehearse,
    report,
    size,
    status,
    study,
)
from fieldcharge.cli.arguments import Verb
from fieldcharge.model.errors import Failure, InputError
from fieldcharge.model.version import VERSION

VERBS: tuple[Verb, ...] = (
    rehearse,
    plan,
    check,
    size,
    generate,
    init,
    calibrate,
    study,
    listen,
    node,
    status,
    report,
    *orders.ORDERS,
    apply,
    confirm,
)

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A user's id may hold characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = _run(argv)
        sys.stdout.flush()
    except InputError as error:
        print(f"fieldcharge: {error}", file=sys.stderr)
        return BAD_INPUT
    except Failure as error:
        print(f"fieldcharge: {error}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        print("fieldcharge: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return code


def _run(argv: Sequence[str] | None) -> int:
    parser = _parser()
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if args.version:
        print(f"fieldcharge {VERSION}")
        return 0
    if args.command is None:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    notes, log = _Notes(), logging.getLogger("fieldcharge")
    log.addHandler(notes)
    try:
        return int(args.run(args))
    finally:
        log.removeHandler(notes)


class _Notes(logging.Handler):
    """Shows each note on a file once, though the file may be read again."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._shown:
            self._shown.add(text)
            print(f"warning: {text}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fieldcharge",
        description="Plan and run missions for fleets of mobile wireless chargers.",
        epilog="Try: fieldcharge rehearse example",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    subparsers = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for verb in VERBS:
        verb.add_parser(subparsers).set_defaults(run=verb.run)
    return parser
