"""A chapter after it has run, and what its kernel logged on the way."""

from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode

from comove.publish.execute.chapter import Chapter
from comove.publish.execute.footprint import Footprint


@dataclass(frozen=True)
class Executed:
    """A chapter, its executed notebook, and the library's journal of that run."""

    chapter: Chapter
    notebook: NotebookNode
    journal: list[dict[str, Any]]
    notices: tuple[str, ...] = ()  # As they went to the terminal.
    footprint: Footprint | None = None
    is_reused: bool = False

    def events(self, kind: str) -> list[dict[str, Any]]:
        return [entry for entry in self.journal if entry["event"] == kind]

    @property
    def used(self) -> dict[str, bool]:
        """For each data set that it loaded, whether it got a stand-in."""
        used: dict[str, bool] = {}
        for entry in self.events("data"):
            used[entry["name"]] = entry["is_stand_in"] or used.get(entry["name"], False)
        return used

    @property
    def run(self) -> dict[str, Any]:
        """What `comove.chapters.Run.show` said or, in a chapter without it, what was asked for."""
        chapter = self.chapter
        parameters = chapter.defaults | chapter.given
        parameters.pop("profile", None)
        asked = {
            "profile": chapter.profile,
            "parameters": parameters,
            "changed": [k for k, value in parameters.items() if value != chapter.defaults[k]],
            "samples": [],
            "is_own": False,
            "is_reduced": False,
            "on_file": False,
        }
        return [asked, *self.events("run")][-1]

    def studies(self, outcome: str) -> set[str]:
        """Return the studies of which some unit was "stored", or some was "computed"."""
        return {entry["study"] for entry in self.events("results") if entry[outcome]}
