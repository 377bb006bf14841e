"""The book's Sphinx extension, which `_config.yml` names."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from comove.publish.export import print_layout
from comove.publish.pages import (
    addresses,
    code_links,
    findings,
    numbering,
    phone_figures,
    reference,
    source_pages,
)

_LOGGER = logging.getLogger(__name__)
# Handlers run in the order of their priorities, and the usual one is 500.
_EARLY, _LATE = 100, 600


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.add_config_value("comove_chapter_number", 0, "env")
    app.add_config_value("comove_colab_folder", "", "html")
    app.add_config_value("comove_student", False, "env")
    app.add_directive("entries", reference.EntriesDirective)
    app.connect("autodoc-process-docstring", reference.load_members)
    app.connect("autodoc-skip-member", reference.is_documented_elsewhere, priority=_EARLY)
    app.connect("doctree-read", _refuse_unseen_blocks)
    app.connect("doctree-read", print_layout.begin_parts)
    app.connect("env-get-updated", numbering.prefix_chapter_number, priority=_LATE)
    app.connect("doctree-resolved", print_layout.lay_out)
    app.connect("doctree-resolved", reference.list_entries)
    app.connect("doctree-resolved", source_pages.link_entries)
    app.connect("html-page-context", addresses.add_colab_button, priority=_LATE)
    app.connect("html-page-context", code_links.link_page)
    app.connect("html-page-context", phone_figures.offer_pictures)
    app.connect("html-collect-pages", source_pages.index_page)
    app.connect("build-finished", numbering.write_numbers)
    app.connect("build-finished", source_pages.write_pages)
    return {"parallel_read_safe": True}


def _refuse_unseen_blocks(app: Sphinx, doctree: nodes.document) -> None:
    """Fail the build on a finding or a solution that is not in a page's own MyST.

    It may come from an included file, from reStructuredText or from a cell's output.
    """
    listed = Path(app.srcdir, findings.CHECKED).read_text(encoding="utf-8").splitlines()
    checked = set(map(nodes.fully_normalize_name, listed))
    is_chapter = app.env.docname.startswith("notebooks/")
    for node in doctree.findall(nodes.Element):
        if is_chapter and "finding" in node["classes"] and not checked & set(node["names"]):
            fault = "This finding cannot be checked"
        elif app.config.comove_student and node.tagname.startswith("solution_"):
            fault = "This solution cannot be removed"
        else:
            continue
        _LOGGER.warning(f"{fault}: write it as a MyST directive in the page.", location=node)
