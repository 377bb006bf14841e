"""Whether stored results are used, and what a build asks of the processes that it starts."""

import json
import os
import secrets
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field

from comove._base.arguments import one_of, whole_number
from comove._base.settings import with_variable

_POLICY = "_COMOVE_POLICY"


class StaleResultsError(RuntimeError):
    """A stored result is not what the library now computes, and the policy is strict."""


def _seed() -> int:
    text = os.environ.get("COMOVE_DRAW")
    if not text:
        return secrets.randbelow(10**9)
    return whole_number("COMOVE_DRAW", int(text) if text.isdecimal() else text, 0)


def _recomputes() -> bool:
    choice = os.environ.get("COMOVE_RESULTS") or "stored"
    return one_of("COMOVE_RESULTS", choice, ("stored", "recompute")) == "recompute"


@dataclass(frozen=True)
class Policy:
    """How the studies of one build, or of one notebook, get their results.

    Attributes
    ----------
    recompute : bool
        Use no stored result.
    seed : int
        Draws the units that are checked.
    strict : bool
        Fail if one of them differs.
    stale : list of str
        The studies that have been found to differ.
    folder : str, optional
        Where to put each record that is computed, for `write_all`.
    """

    recompute: bool = field(default_factory=_recomputes)
    seed: int = field(default_factory=_seed)
    strict: bool = False
    stale: list[str] = field(default_factory=list)
    folder: str | None = None


def current() -> Policy | None:
    """Return the policy in force. A plain call of the library has none, and computes everything."""
    text = os.environ.get(_POLICY)
    return Policy(**json.loads(text)) if text else None


def adopt(policy: Policy) -> None:
    """Put a policy in force for the rest of this process."""
    os.environ[_POLICY] = json.dumps(asdict(policy))


def use_stored_results() -> None:
    """Let this process use stored results, unless a build has already said how."""
    adopt(current() or Policy())


def following(policy: Policy) -> AbstractContextManager[None]:
    """Put a policy in force inside a block, for this process and those that it starts."""
    return with_variable(_POLICY, json.dumps(asdict(policy)))
