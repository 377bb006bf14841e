"""Write citations and references as plain text, for a notebook that has no Sphinx."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pybtex.database import parse_file

_PLACES = ("journal", "booktitle", "publisher", "institution", "howpublished")


class Source(NamedTuple):
    authors: str
    year: str
    rest: str


def read_sources(files: Iterable[Path]) -> dict[str, Source]:
    """Return the entries of BibTeX files, by key."""
    found = {}
    for file in files:
        for key, entry in parse_file(file, "bibtex").entries.items():
            names = [" ".join(person.last_names) for person in entry.persons.get("author", [])]
            is_many = len(names) > 2 or "others" in names
            authors = f"{names[0]} et al." if is_many else " and ".join(names)
            parts = [entry.fields[name] for name in ("title", *_PLACES) if name in entry.fields]
            texts = authors or key, entry.fields.get("year", "n.d."), ". ".join(parts)
            found[key] = Source(*(re.sub(r"[{}]", "", text) for text in texts))
    return found
