"""Typeset the staged book with TeX."""

import html
import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

from comove._base.errors import InputError
from comove._base.markup import markdown_text
from comove.publish.errors import BuildError
from comove.publish.myst import blocks
from comove.publish.pages.rendering import render
from comove.publish.sources import Book, read_text

# Debian's packages, with a program or a file of each that the book needs.
_PROGRAMS = {"texlive-xetex": "xelatex", "latexmk": "latexmk"}
_FILES = {
    "texlive-latex-extra": "tabulary.sty",
    "texlive-fonts-recommended": "pzdr.tfm",
    "fonts-freefont-otf": "FreeSerif.otf",
}
_LAYOUT = "comove.publish.export.print_layout"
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
    _add_layout(stage)
    for path in (stage / "notebooks").glob("*.ipynb"):
        notebook = nbformat.read(path, 4)
        notebook.cells = [each for cell in notebook.cells for each in _printed(cell)]
        nbformat.write(notebook, path)
    front = (stage / Book(stage).settings("_toc.yml")["root"]).with_suffix(".md")
    if front.is_file():
        parts = (
            re.sub(r"^#{2,} (.*)", r"```{rubric} \1\n```", block.lines[0])
            if block.name is None
            else "".join(block.lines)
            for block in blocks(read_text(front))
        )
        front.write_text("".join(parts), encoding="utf-8")


def _add_layout(stage: Path) -> None:
    """Name the extension in the staged settings, where a full list would override an extra one."""
    config = Book(stage).settings("_config.yml")
    sphinx = config["sphinx"] = config.get("sphinx") or {}
    listed = (sphinx.get("config") or {}).get("extensions")
    if listed is None:
        listed = sphinx["extra_extensions"] = sphinx.get("extra_extensions") or []
    listed.append(_LAYOUT)
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")


def _printed(cell: NotebookNode) -> list[NotebookNode]:
    """Return a cell without folded code, and then the words that its cards' picture lacks."""
    if "hide-input" in (tags := cell.metadata.get("tags", [])):
        tags[tags.index("hide-input")] = "remove-input"
    words = []
    for data in (output.get("data", {}) for output in cell.get("outputs", [])):
        page = data.get("text/html", "")
        if "text/markdown" in data:
            data["text/markdown"] = _without_html(data["text/markdown"])
        elif page.startswith('<ul class="notes'):
            data["text/markdown"] = "\n".join(map(_item, re.findall("(?s)<li>(.*?)</li>", page)))
        elif page.startswith('<div class="cards') and '<div class="worded">' in page:
            words += _words_of_cards(page)
    if not words or {"remove-cell", "remove-output"} & set(tags):
        return [cell]
    return [cell, nbformat.v4.new_markdown_cell("\n".join(words))]


def _words_of_cards(page: str) -> list[str]:
    """Return lines of Markdown: each series' name, and a list of its cautions and sentences."""
    lines = []
    for kind, text in re.findall(r'(?s)<p class="(name|caution|answer|reason)">(.*?)</p>', page):
        if kind == "name":
            lines.append(f"\n**{_plain(text)}**\n")
        elif kind != "reason":
            lines.append(_item(text))
        else:
            if not lines[-1].startswith("  "):
                lines.append("- Why this forecast:")
            lines.append(f"  {_item(text)}")
    return lines


def _item(text: str) -> str:
    return f"- {_plain(text)}"


def _plain(text: str) -> str:
    """Return Markdown that shows the text of some HTML."""
    return markdown_text(html.unescape(re.sub(r"<[^>]*>", "", text)))


def _without_html(text: str) -> str:
    """Say in Markdown what TeX would drop with the tags: a subscript would join its number."""
    text = re.sub(r"<sub>([^<`]*)</sub>", r"{sub}`\1`", text)
    text = re.sub(r"</?strong>", "**", text)
    text = re.sub(r'<span class="verdict \w+">([^<]*)</span>', r"**\1**", text)
    return re.sub(r'(?<=[\w*]) <span class="detail">', r".\g<0>", text)  # For a new line.


def _is_installed(name: str) -> bool:
    """Look in TeX's own folders, and then among the system's fonts."""
    for command in (["kpsewhich", name], ["fc-list", "--format=%{file}\n"]):
        if shutil.which(command[0]):
            found = subprocess.run(command, capture_output=True, check=False).stdout
            if name.encode() in found:
                return True
    return False
