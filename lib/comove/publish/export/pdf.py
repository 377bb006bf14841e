"""Typeset the staged book with TeX."""

import shutil
import subprocess
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from comove._base.errors import InputError
from comove._base.markup import FOR_PRINT
from comove.publish.errors import BuildError
from comove.publish.myst import Block, rewrite
from comove.publish.pages.rendering import render
from comove.publish.sources import Book, read_text

# Debian's packages, with a program or a file of each that the book needs.
_PROGRAMS = {"texlive-xetex": "xelatex", "latexmk": "latexmk"}
_FILES = {
    "texlive-latex-extra": "tabulary.sty",
    "texlive-fonts-recommended": "pzdr.tfm",
    "fonts-freefont-otf": "FreeSerif.otf",
}
_REPORT_LINES = 8


def check_tex() -> None:
    """Name what TeX lacks, before any chapter runs."""
    missing = {package: name for package, name in _PROGRAMS.items() if not shutil.which(name)}
    missing |= {package: name for package, name in _FILES.items() if not _is_installed(name)}
    if missing:
        raise InputError(
            f"--pdf needs TeX, and these parts are missing: {', '.join(missing.values())}. On "
            f"Debian or Ubuntu, install the packages {' '.join(missing)}; elsewhere, TeX Live."
        )


def typeset(stage: Path) -> Path:
    """Return the PDF of the executed book in `stage`, whose sources it rewrites."""
    _fit_for_print(stage)
    folder = render(stage, "latex")
    (source,) = folder.glob("*.tex")
    command = ["latexmk", "-xelatex", "-interaction=nonstopmode", "-halt-on-error", source.name]
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        _, found, fault = done.stdout.partition("\n! ")
        lines = (
            fault.splitlines()[:_REPORT_LINES]
            if found
            else done.stdout.splitlines()[-_REPORT_LINES:]
        )
        raise BuildError("\n".join(["TeX could not typeset the book.", *lines]))
    return source.with_suffix(".pdf")


def _fit_for_print(stage: Path) -> None:
    """Rewrite what TeX would lose, and keep the front page's sections from becoming chapters."""
    for path in (stage / "notebooks").glob("*.ipynb"):
        notebook = nbformat.read(path, 4)
        notebook.cells = [each for cell in notebook.cells for each in _printed(cell)]
        nbformat.write(notebook, path)
    front = (stage / Book(stage).settings("_toc.yml")["root"]).with_suffix(".md")
    if front.is_file():
        front.write_text(rewrite(read_text(front), _as_rubric), encoding="utf-8")


def _as_rubric(block: Block) -> str | None:
    is_section = block.kind == "heading" and block.is_top_level and block.name != "h1"
    return f"~~~{{rubric}} {block.body}\n~~~" if is_section else None


def _printed(cell: NotebookNode) -> list[NotebookNode]:
    """Return a cell without folded code, and with the text that its outputs offer for print."""
    if "hide-input" in (tags := cell.metadata.get("tags", [])):
        tags[tags.index("hide-input")] = "remove-input"
    below = []
    for output in cell.get("outputs", []):
        text = output.get("metadata", {}).get(FOR_PRINT)
        if text and "image/png" not in output.data:
            output.data["text/markdown"] = text
        elif text and not {"remove-cell", "remove-output"} & set(tags):
            below.append(nbformat.v4.new_markdown_cell(text))
    return [cell, *below]


def _is_installed(name: str) -> bool:
    """Look in TeX's own folders, and then among the system's fonts."""
    for command in (["kpsewhich", name], ["fc-list", "--format=%{file}\n"]):
        if shutil.which(command[0]):
            found = subprocess.run(command, capture_output=True, check=False).stdout
            if name.encode() in found:
                return True
    return False
