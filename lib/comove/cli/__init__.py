"""The ``comove`` command. Each action imports what it needs, so that help comes at once."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence

from comove import __version__
from comove._base.errors import DataUnavailableError, FitError, InputError
from comove._base.notices import show
from comove._base.settings import using_scheduler
from comove.cli import _book, _data, _files
from comove.cli._arguments import FAILED, INTERRUPTED, MISTAKE, Parser
from comove.publish import BuildError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if arguments is None:
        _reduce_garbage_collection()
    try:
        options = _parser().parse_args(arguments)
        with using_scheduler(getattr(options, "scheduler", None)):
            status: int = options.action(options)
        sys.stdout.flush()
    except InputError as error:
        show(" ".join(str(error).splitlines()))
        return MISTAKE
    except (DataUnavailableError, FitError) as error:
        show(" ".join(str(error).splitlines()))
        return FAILED
    except BuildError as error:
        show(f"{error}\nNothing was replaced.")
        return FAILED
    except BrokenPipeError:  # The reader has had enough, as in `comove data list | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        place = f"Cannot use {error.filename} ({error.strerror})" if error.filename else error
        show(f"{place}: check the path, its permissions and the free space.")
        return MISTAKE
    except KeyboardInterrupt:
        show("Interrupted. The same command resumes from the cached results.")
        return INTERRUPTED
    return status


def _reduce_garbage_collection() -> None:
    """Save the seconds that the collector spends on imported libraries, above all at exit."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _parser() -> argparse.ArgumentParser:
    purpose = "Build the book Common Movements, and run its methods on your own series."
    parser = Parser(prog="comove", description=purpose, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"comove {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for group in (_files, _book, _data):
        group.add_commands(commands)
    return parser
