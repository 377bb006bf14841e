"""The library's reference: which page has each name, and the list that leads to them all."""

import html
import pkgutil
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

import comove

_BY_HAND = re.compile(r"(?m)^\.\. (?:auto(?:function|class|exception)|data):: ([\w.]+)")


class ReferenceEntry(NamedTuple):
    """A documented name, with its object type in Sphinx's Python domain, its page and anchor."""

    name: str
    kind: str
    page: str
    anchor: str


@cache
def entries(env: BuildEnvironment) -> dict[str, ReferenceEntry]:
    """Return the library's entries by name. Call it only once every page has been read."""
    return {
        name: ReferenceEntry(name, found.objtype, found.docname, found.node_id)
        for name, found in env.domaindata["py"]["objects"].items()
        if not found.aliased and name.partition(".")[0] == comove.__name__
    }


def object_named(name: str) -> object:
    """Return what a dotted name stands for, or None for a field that only instances have."""
    try:
        return pkgutil.resolve_name(name)
    except (AttributeError, ImportError):
        return None


def load_members(app: Sphinx, what: str, name: str, module: object, *_: object) -> None:
    """Load the names that a package imports only on use, which autodoc would overlook."""
    for member in getattr(module, "__all__", ()) if what == "module" else ():
        setattr(module, member, getattr(module, member))


def is_documented_elsewhere(
    app: Sphinx, what: str, name: str, member: object, *_: object
) -> bool | None:
    """Make ``automodule`` skip a name that has its own directive, or that `comove` exports too.

    So a new name in any ``__all__`` gets exactly one entry, under its shortest name.
    """
    if what != "module":
        return None
    module = app.env.temp_data["autodoc:module"]
    is_offered = module != comove.__name__ and getattr(comove, name, None) is member
    return is_offered or f"{module}.{name}" in _placed_by_hand(Path(app.srcdir)) or None


@cache
def _placed_by_hand(sources: Path) -> set[str]:
    texts = (page.read_text("utf-8", "replace") for page in sources.glob("book/**/*.md"))
    return {name for text in texts for name in _BY_HAND.findall(text)}


class EntryList(nodes.General, nodes.Element):  # type: ignore[misc]
    """A placeholder, which `list_entries` replaces once every page has been read."""


class EntriesDirective(SphinxDirective):
    """Lists the names on this page's subpages in the table of contents."""

    def run(self) -> list[nodes.Node]:
        return [EntryList()]


def list_entries(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Replace each placeholder by the list of names in HTML, and by nothing in print."""
    for place in list(doctree.findall(EntryList)):
        parts = app.env.toctree_includes.get(page, []) if app.builder.format == "html" else []
        rows = "\n".join(_row(app, page, part) for part in parts)
        place.replace_self(nodes.raw("", f'<dl class="entries">{rows}</dl>', format="html"))


def _row(app: Sphinx, page: str, part: str) -> str:
    """Return the HTML of a page's title and of the links to its entries."""
    address = app.builder.get_relative_uri(page, part)
    title = html.escape(app.env.titles[part].astext())
    links = []
    for entry in entries(app.env).values():
        if entry.page == part and entry.kind in ("class", "data", "exception", "function"):
            # Many studies have a `run`, so theirs keep their module's name.
            kept = 2 if entry.name.startswith("comove.studies.") else 1
            name = ".".join(entry.name.split(".")[-kept:])
            links.append(f'<a href="{address}#{entry.anchor}"><code>{name}</code></a>')
    return f'<dt><a href="{address}">{title}</a></dt><dd>{" ".join(links)}</dd>'
