"""The commands that build, run and copy the book."""

import argparse
from typing import Any

from comove._base.notices import show
from comove.cli._arguments import add_jobs, command, path
from comove.publish import PROFILES

_EDITIONS = {
    "--student": "leave out every solution",
    "--pdf": "also typeset the book, which needs TeX",
    "--real-data": "fail if a chapter would use stand-in data",
}


def add_commands(commands: Any) -> None:
    """Add ``build``, ``run`` and ``init``."""
    build = command(commands, "build", "execute every chapter and render the book into DIR/html")
    build.set_defaults(action=_build)
    for flag, purpose in _EDITIONS.items():
        build.add_argument(flag, action="store_true", help=purpose)
    run = command(
        commands, "run", "execute one chapter into DIR/run/CHAPTER, as a notebook and a page"
    )
    run.set_defaults(action=_run)
    run.add_argument("chapter", metavar="CHAPTER", help="a file in notebooks/, without .md")
    run.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter; separate the values of a list by commas",
    )
    for each in (build, run):
        each.add_argument("--profile", choices=PROFILES, help="how much work (default: quick)")
        each.add_argument(
            "--out", type=path, default="_build", metavar="DIR", help="default: _build"
        )
        add_jobs(each)

    init = command(commands, "init", "copy the book's sources into a folder, to edit")
    init.add_argument("folder", type=path, metavar="DIR")
    init.set_defaults(action=_init)


def _build(options: argparse.Namespace) -> int:
    from comove.publish import Book, Edition, build

    edition = Edition(options.student, options.pdf, options.real_data)
    settings = (options.out, options.profile or "quick", options.jobs, edition)
    print(*build(Book.find(), *settings), sep="\n")
    return 0


def _run(options: argparse.Namespace) -> int:
    from comove.publish import Book, run

    settings = (options.parameters, options.out, options.profile, options.jobs)
    print(*run(Book.find(), options.chapter, *settings), sep="\n")
    return 0


def _init(options: argparse.Namespace) -> int:
    from comove._base.paths import bundled_book
    from comove.publish import Book

    Book(bundled_book()).copy_to(options.folder)
    print(options.folder)
    show("Edit the chapters in its notebooks/ folder, then run comove build there.")
    return 0
