"""A page for each of the library's files, and a link to it from each entry of the reference.

Sphinx's viewcode gives no link for an inherited method, a property or a constant, and renders the
theme's menus again for every file. Here one page is rendered, and the others are copies of it with
another body.
"""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from sphinx import addnodes
from sphinx.application import Sphinx

from comove._base.paths import PACKAGE
from comove.publish.pages.reference import entries, object_named

_FOLDER = "_modules"
_TITLE = "Source of the library"
_MARK = "<!-- source -->"
_IMPORTED = re.compile(r'<span class="nn">(comove[\w.]*)</span>')
_UNLISTED = ("__main__", "_book", "cli", "publish")


@cache
def _files() -> dict[str, Path]:
    """Return the files behind the reference, by module."""
    found = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        if parts[1] not in _UNLISTED:
            found[".".join(parts).removesuffix(".__init__")] = path
    return found


@cache
def _definitions(module: str) -> dict[str, int]:
    """Return the line on which a file defines each of its names, and each of its classes'."""

    def within(body: list[ast.stmt], prefix: str) -> Iterator[tuple[str, int]]:
        for node in body:
            match node:
                case (
                    ast.FunctionDef(name=name)
                    | ast.AnnAssign(target=ast.Name(id=name))
                    | ast.Assign(targets=[ast.Name(id=name)])
                ):
                    yield prefix + name, node.lineno
                case ast.ClassDef(name=name):
                    yield prefix + name, node.lineno
                    yield from within(node.body, f"{prefix}{name}.")

    return dict(within(ast.parse(_files()[module].read_bytes()).body, ""))


def locate(name: str) -> tuple[str, int] | None:
    """Return the module and the line that define a public name."""
    parent, _, last = name.rpartition(".")
    owner = object_named(parent)
    if isinstance(owner, type):
        places = [(each.__module__, f"{each.__qualname__}.{last}") for each in owner.__mro__]
        places.append((owner.__module__, owner.__qualname__))
    else:
        # A constant does not know its file, and an error gives the package's name for its own.
        places = [(getattr(object_named(name), "__module__", ""), last)]
        places += [(module, last) for module in _files() if module.startswith(parent)]
    for module, own_name in places:
        if module in _files() and own_name in _definitions(module):
            return module, _definitions(module)[own_name]
    return None


def link_entries(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """End each entry's signature with a link to its first line."""
    if app.builder.format != "html":
        return
    for signature in doctree.findall(addnodes.desc_signature):
        name = next((each for each in signature["ids"] if each in entries(app.env)), None)
        if name and (place := locate(name)):
            module, line = place
            address = app.builder.get_relative_uri(page, f"{_FOLDER}/{module}")
            words = nodes.inline("", "[source]", classes=["viewcode-link"])
            signature += nodes.reference("", "", words, internal=True, refuri=f"{address}#L-{line}")


def index_page(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    """Yield the list of the files, unless the book is one chapter with no reference."""
    if entries(app.env):
        items = "".join(f'<li><a href="{name}.html">{name}</a></li>' for name in _files())
        body = f"<h1>{_TITLE}</h1>{_MARK}<ul>{items}</ul>{_MARK}"
        yield f"{_FOLDER}/index", {"title": _TITLE, "body": body}, "page.html"


def write_pages(app: Sphinx, failure: Exception | None) -> None:
    """Write each file's page, in the frame of that list."""
    index = Path(app.outdir, _FOLDER, "index.html")
    if failure or not index.is_file():
        return
    before, _, after = index.read_text(encoding="utf-8").split(_MARK)
    for module, path in _files().items():
        code = _highlighted(path, Path(app.doctreedir, _FOLDER))
        body = f'<p><a href="index.html">All files</a></p>{_IMPORTED.sub(_link_import, code)}'
        page = before.replace(_TITLE, module) + body + after
        index.with_name(f"{module}.html").write_text(page, encoding="utf-8")


def _highlighted(path: Path, folder: Path) -> str:
    """Return a file's code as HTML, which is kept among the parsed pages for the next build."""
    kept = folder / f"{hashlib.sha256(path.read_bytes()).hexdigest()}.html"
    if not kept.is_file():
        formatter = HtmlFormatter(linespans="L", cssclass="highlight source")
        code = highlight(path.read_text(encoding="utf-8"), PythonLexer(stripnl=False), formatter)
        folder.mkdir(exist_ok=True)
        kept.write_text(code, encoding="utf-8")
    return kept.read_text(encoding="utf-8")


def _link_import(found: re.Match[str]) -> str:
    is_shown = found[1] in _files()
    return f'<a class="name" href="{found[1]}.html">{found[0]}</a>' if is_shown else found[0]
