"""The file that keeps the last full run's scorecard, and says what produced it."""

import hashlib
import json
import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from comove import datasets
from comove._base.errors import InputError
from comove._base.paths import write_whole
from comove._compute.cache import library_versions

RELATIVE_PATH = Path("results", "scorecard.json")
# Format 2 added the columns from ``depends_on`` on. A file of format 1 is read as it stands.
_FORMAT = 2
_DATA = (
    "ipi-1975", "ipi-eu", "stocks", "taiwan-temperature", "industries-uk", "industries-de",
    "industries-fr",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class FullRun:
    """What `stored` returns.

    Attributes
    ----------
    claims : DataFrame
        As from `run`, in the paper profile and on the real data.
    versions : dict
        Of Python, this library and the numerical packages.
    checksums : dict
        The SHA-256 of each data set's files.
    """

    claims: pd.DataFrame = field(repr=False)
    versions: dict[str, str]
    checksums: dict[str, list[str]] = field(repr=False)


def provenance() -> dict[str, Any]:
    """Return the ``versions`` and the data's ``checksums``, by which each data set is loaded."""
    versions = {"Python": platform.python_version(), "comove": version("comove")}
    return {
        "versions": versions | library_versions(),
        "checksums": {name: [file.sha256 for file in datasets.entry(name).files] for name in _DATA},
    }


def write(claims: pd.DataFrame, path: Path) -> None:
    """Write a full run atomically, with a checksum of its content."""
    content = {"format": _FORMAT, **provenance(), "claims": claims.reset_index().to_dict("records")}
    text = json.dumps(content | {"seal": _checksum(content)}, indent=1, ensure_ascii=False)
    write_whole(path, f"{text}\n".encode())


def read(path: Path) -> FullRun:
    """Read a full run, unless it has been changed since the build wrote it."""
    remedy = "restore it, or delete it and run comove build --recompute"
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except ValueError:
        content = None
    if not isinstance(content, dict) or content.pop("seal", None) != _checksum(content):
        raise InputError(f"{path} is not as the build wrote it: {remedy}.")
    if content["format"] not in range(1, _FORMAT + 1):
        raise InputError(f"{path} is from a later version of comove: upgrade, or {remedy}.")
    claims = pd.DataFrame(content["claims"]).set_index("key")
    return FullRun(claims, content["versions"], content["checksums"])


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
