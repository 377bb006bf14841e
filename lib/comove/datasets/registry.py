"""The entries of ``data/catalogue.toml``."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from comove._base.arguments import one_of
from comove._base.paths import bundled_book


@dataclass(frozen=True)
class PinnedFile:
    """A public file that must never change."""

    address: str
    sha256: str


@dataclass(frozen=True)
class StandIn:
    """Bundled series that can take the place of a data set."""

    name: str
    title: str
    unit: str
    publisher: str


@dataclass(frozen=True)
class CatalogueEntry:
    """One data set of the catalogue."""

    title: str
    description: str
    unit: str
    coverage: str
    publisher: str
    source: str
    terms: str
    series: list[str]
    files: tuple[PinnedFile, ...]
    stand_in: StandIn


def data_folder() -> Path:
    """Return the folder with the catalogue, the stand-ins and the published numbers."""
    return bundled_book() / "data"


@cache
def entries() -> dict[str, CatalogueEntry]:
    """Return every data set by name."""
    listed = tomllib.loads((data_folder() / "catalogue.toml").read_text(encoding="utf-8"))
    found = {}
    for name, fields in listed["datasets"].items():
        files = tuple(PinnedFile(**listed["files"][key]) for key in fields.pop("files"))
        substitute = fields.pop("stand_in")
        stand_in = StandIn(substitute, **listed["stand_ins"][substitute])
        found[name] = CatalogueEntry(**fields, files=files, stand_in=stand_in)
    return found


def entry(name: str) -> CatalogueEntry:
    """Return one data set, or say which exist."""
    return entries()[one_of("data set", name, entries())]
