"""The two things on a reader's machine that can change the book's results beyond rounding."""

from comove._base import x13_program
from comove._compute.cache import library_versions
from comove.results import _files, _policy


def other_software() -> str | None:
    """Say why this machine may not get the stored results, unless it is storing new ones."""
    policy = _policy.current()
    if policy and policy.folder:
        return None
    here = library_versions()["holidays"]
    then = _files.stored_versions().get("holidays", here)
    if here != then:  # Its releases correct the calendars of past years.
        return f"the package holidays is at version {here}, and the book used {then}"
    return None if x13_program.is_available() else "X-13 is not installed"
