"""Write MyST's roles as plain Markdown, for the notebooks, slides and reports that lack Sphinx."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from docutils.nodes import make_id
from pybtex.database import parse_file

from comove._base.markup import markdown_text
from comove.publish.myst import Role

_VENUES = ("journal", "booktitle", "publisher", "institution", "howpublished")


class Publication(NamedTuple):
    """An entry of the bibliography, as plain text."""

    authors: str
    year: str
    title_and_venue: str


@dataclass
class RoleResolver:
    """Call it with a role to get its text. `cited` collects the publications that it has met.

    `glued` has a chapter's values by name, or is None to leave their roles as they are. `numbers`
    has what the site calls each label, and `titles` the pages' titles by the stem of their file.
    """

    glued: Mapping[str, str] | None = field(default_factory=dict)
    bibliography: Mapping[str, Publication] = field(default_factory=dict)
    numbers: Mapping[str, str] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)
    cited: set[Publication] = field(default_factory=set)

    def __call__(self, role: Role) -> str:
        if role.name == "glue:text" and self.glued is None:
            return role.source
        if role.name == "glue:text":
            return markdown_text(self.value(role.target.partition(":")[0]))
        if role.name.startswith("cite"):
            return self._citation(role)
        if role.name == "link":
            is_to_label = re.fullmatch(r"[\w-]+", role.target)
            return role.title if is_to_label else role.source
        return self.reference(role)

    def value(self, name: str) -> str:
        return (self.glued or {}).get(name, name)

    def publication(self, key: str) -> Publication:
        return self.bibliography.get(key, Publication(key, "n.d.", ""))

    def reference(self, role: Role) -> str:
        """Return the words of a cross-reference, or the content of any other role."""
        if role.title:
            return role.title
        if role.name == "doc":
            return self.titles.get(role.target.rpartition("/")[2], role.target)
        number = self.number(role.target, role.target)
        return f"({number})" if role.name == "eq" else number

    def number(self, label: str, default: str) -> str:
        return self.numbers.get(make_id(label), default)

    def _citation(self, role: Role) -> str:
        cited = [self.publication(key.strip()) for key in role.target.split(",")]
        self.cited.update(cited)
        if role.name.startswith("cite:author"):
            return "; ".join(each.authors for each in cited)
        if role.name == "cite:t":
            return "; ".join(f"{each.authors} ({each.year})" for each in cited)
        return f"({'; '.join(f'{each.authors}, {each.year}' for each in cited)})"


def read_bibliography(files: Iterable[Path]) -> dict[str, Publication]:
    """Return the entries of BibTeX files, by key."""
    found = {}
    for file in files:
        for key, entry in parse_file(file, "bibtex").entries.items():
            names = [" ".join(person.last_names) for person in entry.persons.get("author", [])]
            is_many = len(names) > 2 or "others" in names
            authors = f"{names[0]} et al." if is_many else " and ".join(names)
            parts = [entry.fields[name] for name in ("title", *_VENUES) if name in entry.fields]
            texts = authors or key, entry.fields.get("year", "n.d."), ". ".join(parts)
            found[key] = Publication(*(re.sub(r"[{}]", "", text) for text in texts))
    return found
