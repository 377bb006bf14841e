"""Say what a build or a run was made from: as a page of the book, or for ``record.json``."""

import hashlib
import platform
import re
import subprocess
from collections.abc import Sequence
from importlib.metadata import packages_distributions, version
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from comove import datasets
from comove._base.markup import markdown_text
from comove._compute.cache import library_versions
from comove.publish.execute.build_cache import checksum
from comove.publish.execute.executed import Executed
from comove.publish.myst import GLUED_TEXT
from comove.results import Policy

_TOOLS = ("matplotlib", "papermill", "jupyter-book")
_SHOWN_DIGITS = 12
_RECORD_FORMAT = 1


def run_record(root: Path, done: Executed) -> dict[str, Any]:
    """Return all that is needed to repeat one chapter's run, or to cite it."""
    run, provenance = done.run, done.provenance
    code = [cell.source for cell in done.chapter.notebook.cells if cell.cell_type == "code"]
    return {
        "format": _RECORD_FORMAT,
        "command": done.chapter.command,
        "chapter": done.chapter.name,
        **{key: run[key] for key in ("profile", "is_reduced", "parameters", "changed")},
        "versions": _versions(),
        "system": _system(),
        "commit": _commit(root),
        "code": {"sha256": hashlib.sha256("\n".join(code).encode()).hexdigest()},
        "data": [
            {"name": name, "is_stand_in": is_stand_in, "sha256": _checksums(name, is_stand_in)}
            for name, is_stand_in in done.used.items()
        ],
        "methods": [
            {"name": name, "version": _version_of(name), "sha256": checksum(Path(file))}
            for name, file in provenance.methods.items()
        ],
        "stored_results": sorted(provenance.stored),
        "claims": [
            {k: x for k, x in each.items() if k != "event"} for each in done.events("claim")
        ],
    }


def record_page(
    root: Path,
    done: Sequence[Executed],
    student: bool,
    policy: Policy,
    labs: Sequence[Executed] = (),
) -> str:
    """Return Markdown for the page about the build to include."""
    facts = {
        "Profile": ", ".join(dict.fromkeys(each.run["profile"] for each in done)),
        "Edition": "student" if student else "full",
        "Results": _results(done, policy),
        "Reused": _reused([*done, *labs]),
        "Commit": _commit(root),
        "System": _system(),
    }
    chapters = []
    files: dict[str, str] = {}
    for each in done:
        chapter, notebook, used = each.chapter, each.notebook, each.used
        labels = [
            f"stand-in for {name}" if other else Path(name).name for name, other in used.items()
        ]
        seed = each.run["parameters"].get("seed", "in its code")
        chapters.append([chapter.name, seed, ", ".join(labels) or "none", _fingerprint(notebook)])
        for name, is_stand_in in used.items():
            for k, digest in enumerate(_checksums(name, is_stand_in), 1):
                files[f"{Path(name).name}, {'stand-in' if is_stand_in else f'file {k}'}"] = digest
    sections = {
        "Settings": _table(["Setting", "Value"], list(facts.items())),
        "Chapters": _table(["Chapter", "Seed", "Data", "Fingerprint"], chapters),
        "Data files": "\n".join(f"- {markdown_text(k)}: `{v}`" for k, v in sorted(files.items())),
        "Versions": _table(["Package", "Version"], list(_versions().items())),
    }
    return "".join(f"## {title}\n\n{body or 'None.'}\n\n" for title, body in sections.items())


def _results(done: Sequence[Executed], policy: Policy) -> str:
    stored = set().union(*(each.provenance.stored for each in done))
    if not stored:
        return "all computed"
    ran = set().union(*(each.provenance.checked for each in done if not each.is_reused))
    earlier = set().union(*(each.provenance.checked for each in done)) - ran
    checks = [f"{len(ran)} units (COMOVE_DRAW={policy.seed})"] if ran or not earlier else []
    if earlier:
        checks.append(f"{len(earlier)} units in the runs that were reused")
    return f"{len(stored)} studies stored. Computed again, in agreement: {' and '.join(checks)}"


def _reused(done: Sequence[Executed]) -> str:
    names = [each.chapter.name for each in done if each.is_reused]
    ran = [each.chapter.name for each in done if not each.is_reused]
    if not names:
        return "nothing: this build ran every chapter"
    return f"an earlier build's run of {', '.join(names)}" + (
        f"; this build ran {', '.join(ran)}" if ran else ""
    )


def _fingerprint(notebook: NotebookNode) -> str:
    """Hash all that a chapter printed, tabulated or put into its prose, but not its pictures."""
    digest = hashlib.sha256()
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        data = output.get("data", {})
        for text in (output.get("text"), data.get("text/markdown"), data.get(GLUED_TEXT)):
            # A table's download has every digit, and the last ones depend on the processor.
            digest.update((text or "").partition('<p class="download">')[0].encode())
    return digest.hexdigest()[:_SHOWN_DIGITS]


def _checksums(name: str, is_stand_in: bool) -> list[str]:
    """Return the SHA-256 of a user's file, or of each file of a data set or its stand-in."""
    if name not in datasets.entries():
        return [checksum(Path(name).expanduser())]
    entry = datasets.entry(name)
    if not is_stand_in:
        return [file.sha256 for file in entry.files]
    return [checksum(datasets.data_folder() / "stand-in" / f"{entry.stand_in.name}.csv")]


def _versions() -> dict[str, str | None]:
    versions = {"Python": platform.python_version(), "comove": version("comove")}
    return versions | library_versions() | {name: version(name) for name in _TOOLS}


def _version_of(method: str) -> str | None:
    """Return the version of the package that holds ``module:Name``, if it is an installed one."""
    packages = packages_distributions().get(re.split("[.:]", method)[0])
    return version(packages[0]) if packages else None


def _system() -> str:
    return f"{platform.system()} on {platform.machine()}"


def _commit(root: Path) -> str:
    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", *arguments], cwd=root, check=True, capture_output=True, text=True
        ).stdout.strip()

    try:
        if (root / ".git").exists():
            changed = ", with changes" if git("status", "--porcelain") else ""
            return f"{git('rev-parse', 'HEAD')[:_SHOWN_DIGITS]}{changed}"
    except (OSError, subprocess.CalledProcessError):
        pass
    return "not known"


def _table(headings: list[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [headings, [":--"] * len(headings), *(map(markdown_text, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
