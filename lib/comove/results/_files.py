"""The files in ``data/results/``: one for each study, with a line of JSON for each unit."""

import json
import math
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from comove._base.errors import InputError
from comove._base.notices import Notice, notify
from comove._base.paths import bundled_book

#: A unit's scores and choices by name: numbers, text, and arrays or lists of them. A name that
#: starts with an underscore is not stored.
Record: TypeAlias = dict[str, Any]

_FORMAT = 2
_SUFFIX = ".jsonl"


def folder() -> Path:
    return bundled_book() / "data" / "results"


def read(study: str) -> Mapping[str, str]:
    """Return a study's lines by their keys. A damaged file has none, with a notice."""
    path = folder() / f"{study}{_SUFFIX}"
    try:
        status = path.stat()
    except OSError:
        return {}
    return _read(path, status.st_mtime_ns, status.st_size)


def stored_versions() -> Mapping[str, str]:
    """Return the versions of the software that wrote the files, if one can be read."""
    for path in sorted(folder().glob(f"*{_SUFFIX}")):
        with suppress(OSError, ValueError, LookupError, TypeError), path.open("rb") as file:
            return json.loads(file.readline())["versions"]
    return {}


def line_of(key: str, label: str, code: str, record: Record, digits: int) -> str:
    """Write a unit, with each number to so many significant digits."""
    stored = {name: value for name, value in record.items() if not name.startswith("_")}
    content = {"key": key, "unit": label, "code": code, "results": _plain(stored, digits)}
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def record_in(line: str) -> Record:
    """Return a line's results, in which each null has become NaN."""
    return _with_nan(json.loads(line)["results"])


def code_in(line: str) -> str | None:
    """Return the fingerprint of the code that computed a line. Format 1 did not record it."""
    return json.loads(line).get("code")


def keep(scratch: Path, study: str, lines: list[str]) -> None:
    """Put lines aside for `write_all`, in a file of their own, since chapters run side by side."""
    (scratch / study).mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("wb", dir=scratch / study, delete=False) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())


def write_all(scratch: Path, target: Path, provenance: Mapping[str, object]) -> list[Path]:
    """Replace the file of each study that `keep` has lines for, and return those files."""
    written = []
    for study in sorted(scratch.iterdir()):
        units: dict[str, str] = {}
        for part in study.iterdir():
            for line in _lines(part):
                content = json.loads(line)
                units[content["key"]] = min(line, units.get(content["key"], line))
        ordered = sorted(units.values(), key=lambda line: (json.loads(line)["unit"], line))
        header = json.dumps({"format": _FORMAT, "study": study.name, **provenance})
        path = target / f"{study.name}{_SUFFIX}"
        draft = path.with_name(f".{path.name}")
        target.mkdir(exist_ok=True)
        draft.write_bytes("".join(f"{line}\n" for line in [header, *ordered]).encode())
        written.append(draft.replace(path))
    return written


@lru_cache(maxsize=32)
def _read(path: Path, *_version: int) -> Mapping[str, str]:
    try:
        header, *lines = _lines(path)
        is_later = json.loads(header)["format"] > _FORMAT
        units = {} if is_later else {json.loads(line)["key"]: line for line in lines}
    except (ValueError, LookupError, TypeError):
        text = f"{path} is damaged, so its study is computed: restore it, or use --recompute."
        notify(Notice(text, "stored results"))
        return {}
    if is_later:
        raise InputError(f"{path} is from a later version of comove: upgrade, or use --recompute.")
    return units


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text("utf-8-sig").split("\n") if line.strip()]


def _plain(value: Any, digits: int) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: _plain(each, digits) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, digits) for each in value]
    if isinstance(value, float):
        return None if math.isnan(value) else float(f"{value:.{digits}g}")
    return value


def _with_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_nan(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_nan(each) for each in value]
    return math.nan if value is None else value
