"""The commands that build, run and copy the book."""

import argparse
from typing import Any

from comove._base.errors import InputError
from comove._base.notices import show
from comove.chapters import PROFILES
from comove.cli._arguments import add_jobs, command, path

_EDITIONS = {
    "--student": "leave out every solution",
    "--pdf": "also typeset the book, which needs TeX",
    "--real-data": "fail if a chapter would use stand-in data",
}


def add_commands(commands: Any) -> None:
    """Add ``build``, ``run``, ``lab`` and ``init``."""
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
    run.add_argument(
        "--sweep",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "V1,V2,..."),
        help="run once for each value, and compare the results in DIR/sweep/CHAPTER",
    )
    for each in (build, run):
        each.add_argument(
            "--profile",
            choices=PROFILES,
            help="how much work (default: paper, or quick on stand-in data)",
        )
        each.add_argument("--recompute", action="store_true", help="use no stored result")
        each.add_argument(
            "--out", type=path, default="_build", metavar="DIR", help="default: _build"
        )
        add_jobs(each)

    lab = command(commands, "lab", "open the chapters as notebooks in JupyterLab")
    lab.add_argument(
        "--out", type=path, default="comove-notebooks", metavar="DIR",
        help="where to keep them (default: comove-notebooks)",
    )  # fmt: skip
    lab.add_argument(
        "passed", nargs="*", metavar="OPTION", help="for JupyterLab, after two hyphens"
    )
    lab.set_defaults(action=_lab)

    init = command(commands, "init", "copy the book's sources into a folder, to edit")
    init.add_argument("folder", type=path, metavar="DIR")
    init.set_defaults(action=_init)


def _build(options: argparse.Namespace) -> int:
    from comove.publish import Book, Edition, build

    edition = Edition(options.student, options.pdf, options.real_data, options.recompute)
    settings = (options.out, options.profile, options.jobs, edition)
    print(*build(Book.find(), *settings), sep="\n")
    return 0


def _run(options: argparse.Namespace) -> int:
    from comove.publish import Book, run, sweep_chapter

    if len(options.sweep) > 1:
        raise InputError("--sweep is given twice: vary one parameter at a time.")
    chapter = (Book.find(), options.chapter, options.parameters)
    settings = (options.out, options.profile, options.jobs, options.recompute)
    if options.sweep:
        print(*sweep_chapter(*chapter, options.sweep[0], *settings), sep="\n")
    else:
        print(*run(*chapter, *settings), sep="\n")
    return 0


def _lab(options: argparse.Namespace) -> int:
    from comove.publish import Book, open_lab

    return open_lab(Book.find(), options.out, options.passed)


def _init(options: argparse.Namespace) -> int:
    from comove._base.paths import bundled_book
    from comove.publish import Book

    Book(bundled_book()).copy_to(options.folder)
    print(options.folder)
    show("Edit the chapters in its notebooks/ folder, then run comove build there.")
    return 0
