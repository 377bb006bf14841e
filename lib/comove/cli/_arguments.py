"""What the commands' parsers share."""

import argparse
import os
from pathlib import Path
from typing import Any, NoReturn

from comove._base.arguments import whole_number
from comove._base.errors import InputError

FAILED, MISTAKE, INTERRUPTED = 1, 2, 130


class Parser(argparse.ArgumentParser):
    """A parser that raises a one-line `InputError` instead of printing its usage."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:]}. See {self.prog} --help.")


def command(commands: Any, name: str, purpose: str) -> argparse.ArgumentParser:
    """Add a command. Abbreviated flags would stop working when a later flag shares their start."""
    return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)


def add_jobs(parser: argparse.ArgumentParser) -> None:
    """Add the options that say where parallel work is done."""
    parser.add_argument(
        "--jobs", type=_jobs, metavar="N", help="processes (default: up to every core)"
    )
    parser.add_argument(
        "--scheduler", type=_address, metavar="ADDRESS", help="use the Dask cluster at this address"
    )


def path(text: str) -> Path:
    """Read the name of a file or a folder."""
    if not text.strip():
        raise argparse.ArgumentTypeError("give a name")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser fails on a name like ~x)


def table_path(text: str) -> Path:
    """Read the name of a table to write."""
    target = path(text)
    if target.suffix.lower() not in (".csv", ".xlsx"):
        raise argparse.ArgumentTypeError(f"{text!r} must end in .xlsx or .csv")
    return target


def _address(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("give an address like tcp://HOST:8786")
    return text


def _jobs(text: str) -> int:
    try:
        return -1 if text == "-1" else whole_number("N", int(text), 1)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a whole number of at least 1, or -1 for every core"
        ) from None
