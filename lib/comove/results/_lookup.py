"""Take a study's units from its file, after computing a few again to see that they agree."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from comove._base import x13_program
from comove._base.errors import FitError, watch_transient_failures
from comove._base.notices import Notice, collect_notices, notify
from comove._base.provenance import PROVENANCE
from comove._compute import cache
from comove._compute.parallel import parallel_map
from comove.results import _files, _policy
from comove.results._files import Record
from comove.results._keys import key_of
from comove.results._policy import Policy, StaleResultsError

Compute: TypeAlias = Callable[[Sequence[Any], int | None], list[Record]]

# For each study and seed, the keys of the units that this process has checked.
_CHECKED: dict[tuple[str, int], set[str]] = {}
# The characters of the code's fingerprint that a unit records.
_CODE_LENGTH = 8


class Unit(NamedTuple):
    """The least part of a study that can be computed by itself.

    Its `task` holds all the data and parameters that its result depends on. A unit with no `label`
    is never stored. Units of one `method` take the same path through the code, as those of one
    model with the same settings do.
    """

    label: str | None
    task: Any
    method: Any = None


@dataclass(frozen=True)
class Study:
    """A slow study, and how its stored results are held to fresh ones.

    Attributes
    ----------
    name : str
        Of its file.
    compute : callable
        Takes tasks and ``n_jobs``, and returns a record for each.
    draws : int
        How many units each check computes.
    digits : int
        The significant digits that are stored.
    tolerance : float
        What counts as rounding, as a share of a value's size plus the median size beside it. An
        optimiser's stopping point moves with the processor, by up to about 0.001.
    comparable : callable, optional
        Takes the stored and the fresh record, and returns the parts of each that must agree.
    strays : callable, optional
        Takes a task, and returns how many rows of each result may differ by more than rounding.
    """

    name: str
    compute: Compute
    draws: int = 1
    digits: int = 6
    tolerance: float = 1e-4
    comparable: Callable[[Record, Record], tuple[Record, Record]] | None = None
    strays: Callable[[Any], int] | None = None


def in_parallel(function: Callable[[Any], Record], description: str) -> Compute:
    """Return the `Study.compute` that applies a function to each task, and caches the results."""
    return partial(_map, function, description)


def _map(
    function: Callable[[Any], Record], description: str, tasks: Sequence[Any], n_jobs: int | None
) -> list[Record]:
    return parallel_map(function, tasks, n_jobs=n_jobs, description=description, cached=True)


def look_up(study: Study, units: Sequence[Unit], n_jobs: int | None) -> list[Record]:
    """Return each unit's record. Arrays come back as lists if they were stored.

    A check is skipped if it needs the X-13 program and there is none, or if it meets a transient
    failure. A build that stores its results stops at one, and at any stand-in for that program.
    """
    policy = _policy.current()
    if policy is None:
        return study.compute([unit.task for unit in units], n_jobs)
    keys = [key_of(unit.task) if unit.label else None for unit in units]
    by_key = dict(zip(keys, units, strict=True))
    lines = _trusted_lines(study, by_key, policy)
    missing = [i for i, key in enumerate(keys) if key not in lines]
    with watch_transient_failures() as failures:
        computed = study.compute([units[i].task for i in missing], n_jobs) if missing else []
    records = dict(zip(missing, computed, strict=True))
    storable = [i for i in missing if keys[i]]
    if lines:
        PROVENANCE.stored.add(study.name)
    if storable:
        PROVENANCE.computed.add(study.name)
    if policy.folder and storable and failures:
        raise FitError(f"The results of {study.name} cannot be stored. {failures[0]}")
    if policy.folder and storable:
        # The pages of a build that stores its results show them as later builds will read them.
        for i in storable:
            key = str(keys[i])
            code = _code_of(study, units[i])
            lines[key] = _files.line_of(key, str(units[i].label), code, records[i], study.digits)
        _files.keep(Path(policy.folder), study.name, list(lines.values()))
    return [
        _files.record_in(lines[key]) if key in lines else records[i] for i, key in enumerate(keys)
    ]


def _trusted_lines(study: Study, units: dict[Any, Unit], policy: Policy) -> dict[Any, str]:
    """Return the stored lines for these units, or none if one that is drawn has changed."""
    if policy.recompute or study.name in policy.stale:
        return {}
    stored = _files.read(study.name)
    lines = {key: stored[key] for key in units if key in stored}
    checked = _CHECKED.setdefault((study.name, policy.seed), set())
    # One unit is drawn from the whole file, so that over many builds each has its turn. More are
    # drawn from the first that a process asks for, so that no page goes unchecked.
    due = [key for key in _draw(stored, 1, policy.seed) if key in lines]
    due = [key for key in due if _can_check(study, units[key])]
    if not checked:
        drawn = _draw(lines, len(lines), policy.seed)
        due += islice((key for key in drawn if _can_check(study, units[key])), study.draws)
    due += _of_changed_methods(study, units, lines, policy.seed)
    for key in dict.fromkeys(due):
        with watch_transient_failures() as failures:
            is_trusted = key in checked or _agrees(study, units[key], lines[key])
        if failures:  # The fresh result is the one in doubt.
            continue
        if not is_trusted:
            _distrust(study, units[key], policy)
            return {}
        checked.add(key)
        PROVENANCE.checked.add(key)
    return lines


def _of_changed_methods(
    study: Study, units: dict[Any, Unit], lines: dict[str, str], seed: int
) -> list[str]:
    """Draw a unit of each method whose code is not the one that computed its stored results."""
    drawn: dict[tuple[str, str | None], str] = {}
    for key in _draw(lines, len(lines), seed):
        code = _code_of(study, units[key])
        if code != _files.code_in(lines[key]) and _can_check(study, units[key]):
            drawn.setdefault((code, key_of(units[key].method)), key)
    return list(drawn.values())


def _code_of(study: Study, unit: Unit) -> str:
    """Return the fingerprint of all the library's code on which a unit's result depends."""
    code = cache.code_of(study.compute, unit.task)
    return code.digest[:_CODE_LENGTH] if code else ""


def _can_check(study: Study, unit: Unit) -> bool:
    return x13_program.is_available() or not cache.may_run_x13(study.compute, unit.task)


def _draw(keys: Iterable[str], count: int, seed: int) -> list[str]:
    return sorted(keys, key=lambda key: hashlib.sha256(f"{seed} {key}".encode()).digest())[:count]


def _agrees(study: Study, unit: Unit, line: str) -> bool:
    with collect_notices():
        (record,) = study.compute([unit.task], 1)
    fresh = _files.record_in(_files.line_of("", "", "", record, study.digits))
    strays = study.strays(unit.task) if study.strays else 0
    try:
        stored = _files.record_in(line)
        if study.comparable:
            stored, fresh = study.comparable(stored, fresh)
        if stored.keys() != fresh.keys():
            return False
        return all(_are_close(stored[k], fresh[k], study.tolerance, strays) for k in fresh)
    except (AttributeError, LookupError, TypeError, ValueError):  # The line has another form.
        return False


def _are_close(stored: Any, fresh: Any, tolerance: float, strays: int) -> bool:
    old, new = np.asarray(stored), np.asarray(fresh)
    if old.shape != new.shape or new.dtype.kind != "f":
        return bool(np.array_equal(old, new))
    sizes = np.abs(new[np.isfinite(new)])
    typical = float(np.median(sizes)) if sizes.size else 0.0
    is_close = np.isclose(old, new, rtol=tolerance, atol=tolerance * typical, equal_nan=True)
    rows_agree = is_close.all(axis=tuple(range(1, is_close.ndim)))
    return bool(np.count_nonzero(~rows_agree) <= strays)


def _distrust(study: Study, unit: Unit, policy: Policy) -> None:
    fault = (
        f"The stored results of {study.name} are not what the library now computes ({unit.label}; "
        f"COMOVE_DRAW={policy.seed})"
    )
    remedy = "run comove build --recompute, and commit data/results/"
    if policy.strict:
        raise StaleResultsError(f"{fault}: {remedy}.")
    text = f"{fault}, so that study is computed in full. To store it, {remedy}."
    notify(Notice(text, "stored results"))
    PROVENANCE.stale.add(study.name)
    _policy.adopt(replace(policy, stale=[*policy.stale, study.name]))
