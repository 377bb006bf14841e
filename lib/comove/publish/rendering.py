"""Render staged sources with Jupyter Book, with warnings as errors."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

from comove._base.errors import InputError
from comove.publish import findings
from comove.publish.errors import BuildError

# Sphinx keeps millions of small objects, which Python's collector would visit again and again.
_START = "import gc; gc.set_threshold(200_000); from jupyter_book.cli.main import main; main()"
_JUPYTER_BOOK = [sys.executable, "-P", "-c", _START]
_STRICT = ["-W", "-n", "--keep-going", "--all", "-q"]
_BIBLIOGRAPHY = "book/bibliography"
_REPORT_LINES = 40
_REPOSITORY = re.compile(r"https://[\w.:-]+(/[\w.-]+){2,}/?")
_BINDER = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}


def render(stage: Path, builder: str = "html") -> Path:
    """Render the executed book in `stage`, and return the folder of its "html" or "latex"."""
    done = subprocess.run(
        [*_JUPYTER_BOOK, "build", ".", *_STRICT, "--builder", builder],
        cwd=stage,
        env=os.environ | {"NO_COLOR": "1", "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        lines = done.stdout.replace(f"{stage.resolve()}{os.sep}", "").splitlines()
        faults = [
            line for line in lines if any(w in line for w in ("WARNING", "ERROR", "CRITICAL"))
        ]
        report = "\n".join(faults or lines[-_REPORT_LINES:])
        raise BuildError(f"The pages did not render cleanly.\n{report}")
    return stage / "_build" / builder


def with_launch_buttons(config: dict[str, Any], student: bool) -> dict[str, Any]:
    """Add buttons for Binder and the repository, if its address is known."""
    repository, launch, page = (
        dict(config.get(key) or {}) for key in ("repository", "launch_buttons", "html")
    )
    if student:  # The repository holds the solutions.
        hosts = dict.fromkeys(["binderhub_url", "jupyterhub_url", "colab_url", "deepnote_url"], "")
        buttons = dict.fromkeys(["use_repository_button", "use_edit_page_button"], False)
        return config | {"launch_buttons": launch | hosts, "html": page | buttons}
    address = os.environ.get("COMOVE_REPOSITORY") or repository.get("url")
    if not address:
        return config
    if not _REPOSITORY.fullmatch(str(address)):
        raise InputError(f"The repository is {address!r}: give it as https://HOST/OWNER/NAME.")
    return config | {
        "repository": {"branch": "main"} | repository | {"url": address.removesuffix(".git")},
        "launch_buttons": _BINDER | launch,
        "html": {"use_repository_button": True} | page,
    }


def keep_one_chapter(stage: Path, name: str, config: dict[str, Any]) -> None:
    """Cut a staged book down to one chapter, its findings and the bibliography."""
    contents: dict[str, Any] = {"format": "jb-book", "root": f"notebooks/{name}"}
    pages = [page for page in (findings.PAGE, _BIBLIOGRAPHY) if (stage / f"{page}.md").is_file()]
    if pages:
        contents["chapters"] = [{"file": page} for page in pages]
    sphinx = dict(config.get("sphinx") or {})
    options = dict(sphinx.get("config") or {})
    # Links to the pages that are left out become plain text.
    links = ["ref.doc", "ref.ref", "myst.xref_missing"]
    options["suppress_warnings"] = [*options.get("suppress_warnings", []), *links]
    config = config | {"only_build_toc_files": True, "sphinx": sphinx | {"config": options}}
    for file, content in (("_toc.yml", contents), ("_config.yml", config)):
        (stage / file).write_text(yaml.safe_dump(content), encoding="utf-8")
