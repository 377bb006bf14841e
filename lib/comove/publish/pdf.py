"""Typeset the staged book with TeX."""

import shutil
import subprocess
from pathlib import Path

from comove._base.errors import InputError
from comove.publish.errors import BuildError
from comove.publish.rendering import render

# Debian's packages, with a program or a file of each that the book needs.
_PROGRAMS = {"texlive-xetex": "xelatex", "latexmk": "latexmk"}
_FILES = {
    "texlive-latex-extra": "fncychap.sty",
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
    """Return the PDF of the executed book in `stage`."""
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


def _is_installed(name: str) -> bool:
    """Look in TeX's own folders, and then among the system's fonts."""
    for command in (["kpsewhich", name], ["fc-list", "--format=%{file}\n"]):
        if shutil.which(command[0]):
            found = subprocess.run(command, capture_output=True, check=False).stdout
            if name.encode() in found:
                return True
    return False
