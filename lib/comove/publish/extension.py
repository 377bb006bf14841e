"""The book's Sphinx extension, which `_config.yml` names: links to the library, phones, print."""

from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.texescape import escape

from comove.publish.pages import code_links, phone_figures, reference, source_pages


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("entries", reference.EntriesDirective)
    app.connect("autodoc-process-docstring", reference.load_members)
    app.connect("autodoc-skip-member", reference.stands_elsewhere, priority=100)
    app.connect("doctree-read", _begin_parts)
    app.connect("doctree-resolved", reference.list_entries)
    app.connect("doctree-resolved", source_pages.link_entries)
    app.connect("html-page-context", code_links.link_page)
    app.connect("html-page-context", _offer_narrow_pictures)
    app.connect("html-collect-pages", source_pages.index_page)
    app.connect("build-finished", source_pages.write_pages)
    return {"parallel_read_safe": True}


def _begin_parts(app: Sphinx, doctree: nodes.document) -> None:
    """In print, give each part of the contents its heading. LaTeX's writer ignores captions."""
    if app.env.docname != app.config.root_doc:
        return
    for contents in list(doctree.findall(addnodes.toctree)):
        if caption := contents.get("caption"):
            heading = nodes.raw("", f"\\part{{{escape(caption)}}}\n", format="latex")
            contents.parent.insert(contents.parent.index(contents), heading)


def _offer_narrow_pictures(
    app: Sphinx, _: str, __: str, context: dict[str, Any], *___: object
) -> None:
    if "body" in context:
        context["body"] = phone_figures.offer_pictures(context["body"], _narrow_pictures(app))


@cache
def _narrow_pictures(app: Sphinx) -> dict[str, str]:
    return phone_figures.write_pictures(Path(app.srcdir), Path(app.outdir, "_images"))
