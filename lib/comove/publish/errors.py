"""The failure of a build."""

import re


class BuildError(RuntimeError):
    """A chapter or the renderer failed. The message says which, and shows its report."""


def without_colours(report: str) -> str:
    """Remove a terminal's colour codes from another program's report."""
    return re.sub(r"\x1b\[[0-9;]*m", "", report)
