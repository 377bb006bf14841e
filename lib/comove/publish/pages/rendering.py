"""Render staged sources with Jupyter Book, with warnings as errors."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Self

import yaml

from comove.publish.errors import BuildError, without_colours
from comove.publish.sources import Book, with_sphinx_options

_PROCESS = [sys.executable, "-P", "-m", "comove.publish.pages.render_process"]
# The reference describes nearly all of the library, and these import it.
_LIBRARY = ["comove.plots", "comove.studies.scorecard", "comove.chapters"]
_STRICT = ["-W", "-n", "--keep-going", "-q"]
_BIBLIOGRAPHY = "book/bibliography"
_REPORT_LINES = 40


class Renderer:
    """A process that renders once. Start it early, and it does its imports while chapters run."""

    def __init__(self, has_reference: bool = False) -> None:
        self._process = subprocess.Popen(
            _PROCESS + (_LIBRARY if has_reference else []),
            env=os.environ | {"NO_COLOR": "1", "PYTHONUTF8": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._process:
            self._process.kill()

    def render(self, stage: Path, builder: str = "html") -> Path:
        """Render the executed book in `stage`, and return the folder of its "html" or "latex"."""
        # The doctrees that were parsed for HTML hold the wrong outputs for LaTeX.
        afresh = [] if builder == "html" else ["--all"]
        arguments = ["build", ".", *_STRICT, *afresh, "--builder", builder]
        output, _ = self._process.communicate(json.dumps([str(stage.resolve()), arguments]))
        if self._process.returncode:
            raise BuildError(f"The pages did not render cleanly.\n{_faults(output, stage)}")
        return stage / "_build" / builder


def render(stage: Path, builder: str = "html") -> Path:
    """Render in a new process, and return the output folder."""
    with Renderer() as renderer:
        return renderer.render(stage, builder)


def _faults(output: str, stage: Path) -> str:
    lines = without_colours(output).replace(f"{stage.resolve()}{os.sep}", "").splitlines()
    faults = [line for line in lines if any(w in line for w in ("WARNING", "ERROR", "CRITICAL"))]
    return "\n".join(faults or lines[-_REPORT_LINES:])


def keep_one_chapter(stage: Path, name: str) -> None:
    """Cut a staged book down to one chapter and the bibliography."""
    contents: dict[str, Any] = {"format": "jb-book", "root": f"notebooks/{name}"}
    if (stage / f"{_BIBLIOGRAPHY}.md").is_file():
        contents["chapters"] = [{"file": _BIBLIOGRAPHY}]
    config = Book(stage).settings("_config.yml")
    config["only_build_toc_files"] = True
    chapters = list(Book(stage).chapters())
    suppressed = config["sphinx"]["config"].get("suppress_warnings", [])
    config = with_sphinx_options(
        config,
        # Links to the pages that are left out become plain text.
        suppress_warnings=[*suppressed, "ref.doc", "ref.ref", "ref.numref", "myst.xref_missing"],
        comove_chapter_number=chapters.index(name) + 1 if name in chapters else 0,
    )
    for file, content in (("_toc.yml", contents), ("_config.yml", config)):
        (stage / file).write_text(yaml.safe_dump(content), encoding="utf-8")
