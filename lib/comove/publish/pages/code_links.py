"""Link the library's names, in a page's code and prose, to their entries in the reference.

A name is recognised by following the page's imports and assignments. sphinx-codeautolink does the
same, but fails on sphinx-exercise's sections, and adds over ten seconds to each build.
"""

import ast
import html
import inspect
import re
import typing
from collections.abc import Callable, Mapping
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple, Self

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import comove
from comove.publish.pages.reference import ReferenceEntry, entries, object_named

_CODE = re.compile(
    r'(<div class="[^"]*\bhighlight-(?:i?python3?|pycon|default)\b[^"]*">'
    r'<div class="highlight"><pre>)(.*?)(?=</pre>)',
    re.DOTALL,
)
# A link comes first, so that a name inside one is left alone.
_IN_PROSE = re.compile(
    r'<a .*?</a>|(?:<cite>|<code [^>]*><span class="pre">)'
    r"((?:cm|comove)(?:\.\w+)+)(?:</cite>|</span></code>)",
    re.DOTALL,
)
_TOKEN = re.compile(r"<span[^>]*>([^<]*)</span>|([^<]+)|<[^>]*>")
_PROMPTS = (">>> ", "... ")


class Mention(NamedTuple):
    """A name on a line, counted from 1, between two positions in that line's UTF-8 bytes."""

    line: int
    start: int
    end: int
    entry: ReferenceEntry


class _Instance(NamedTuple):
    kind: type


class _Method(NamedTuple):
    function: object
    owner: _Instance


class ReferenceIndex:
    """Looks entries up by object and not by name, since many objects have several names."""

    def __init__(self, entries: Mapping[str, ReferenceEntry]) -> None:
        self._by_name = entries
        self._by_object = {
            id(found): entry
            for entry in entries.values()
            if entry.kind not in ("attribute", "method", "property")
            and (found := object_named(entry.name)) is not None
        }

    def entry(self, thing: object) -> ReferenceEntry | None:
        return self._by_object.get(id(thing))

    def member(self, kind: type, name: str) -> ReferenceEntry | None:
        """Return a method's own entry, or else that of its class, which lists the attributes."""
        classes = [entry for parent in kind.__mro__ if (entry := self.entry(parent))]
        members = (self._by_name.get(f"{entry.name}.{name}") for entry in classes)
        return next(filter(None, [*members, *classes]), None)


class NameFinder(ast.NodeVisitor):
    """Reads one page's code in order. A variable is known from its value's annotated type."""

    def __init__(self, index: ReferenceIndex) -> None:
        self._index = index
        self._known: dict[str, object] = {"cm": comove, "comove": comove}
        self._found: list[Mention] = []

    def mentions(self, code: str) -> list[Mention]:
        """Return the names in one cell. A cell that is not plain Python has none."""
        self._found = []
        try:
            tree = ast.parse(code)
        except SyntaxError:
            return []
        self.visit(tree)
        return self._found

    def visit_Import(self, node: ast.Import) -> None:
        for alias in node.names:
            bound = alias.name if alias.asname else alias.name.partition(".")[0]
            self._known[alias.asname or bound] = _library_object(bound)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        for alias in node.names:
            thing = _library_object(f"{node.module}.{alias.name}")
            self._known[alias.asname or alias.name] = thing
            self._record(alias, self._index.entry(thing))

    def visit_Assign(self, node: ast.Assign) -> None:
        value = self.visit(node.value)
        for target in node.targets:
            self.visit(target)
            if isinstance(target, ast.Name):
                self._known[target.id] = value

    def visit_Name(self, node: ast.Name) -> object:
        if not isinstance(node.ctx, ast.Load):
            self._known.pop(node.id, None)
        thing = self._known.get(node.id)
        if not isinstance(thing, ModuleType):
            self._record(node, self._index.entry(thing))
        return thing

    def visit_Attribute(self, node: ast.Attribute) -> object:
        owner = self.visit(node.value)
        if isinstance(owner, _Instance):
            self._record(node, self._index.member(owner.kind, node.attr), last_word=node.attr)
            return _Method(getattr(owner.kind, node.attr, None), owner)
        if not isinstance(owner, ModuleType):
            return None
        thing = getattr(owner, node.attr, None)
        if not isinstance(thing, ModuleType):
            self._record(node, self._index.entry(thing))
        return thing

    def visit_Call(self, node: ast.Call) -> object:
        called = self.visit(node.func)
        for argument in [*node.args, *node.keywords]:
            self.visit(argument)
        function = called.function if isinstance(called, _Method) else called
        result = function if isinstance(function, type) else _return_type(function)
        if result is Self and isinstance(called, _Method):
            return called.owner
        is_ours = isinstance(result, type) and self._index.entry(result)
        return _Instance(typing.cast(type, result)) if is_ours else None

    def visit_arg(self, node: ast.arg) -> None:
        self._known.pop(node.arg, None)

    def _visit_scope(self, node: ast.AST) -> None:
        """Forget afterwards what a function or a comprehension binds."""
        outside = dict(self._known)
        children = ast.iter_child_nodes(node)
        for child in sorted(children, key=lambda each: not isinstance(each, ast.comprehension)):
            self.visit(child)
        self._known = outside
        self._known.pop(getattr(node, "name", ""), None)

    visit_FunctionDef = visit_ClassDef = visit_Lambda = _visit_scope
    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_scope

    def _record(
        self, node: ast.expr | ast.alias, entry: ReferenceEntry | None, last_word: str = ""
    ) -> None:
        line, end = node.end_lineno or 0, node.end_col_offset or 0
        if entry and last_word:
            self._found.append(Mention(line, end - len(last_word.encode()), end, entry))
        elif entry and line == node.lineno:
            self._found.append(Mention(line, node.col_offset, end, entry))


def link_page(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: object) -> None:
    """Rewrite a page's body, once Pygments has coloured its code."""
    if doctree is None or not entries(app.env):
        return

    def opening(entry: ReferenceEntry) -> str:
        address = app.builder.get_relative_uri(page, entry.page)
        return f'<a class="name" href="{address}#{entry.anchor}" title="{entry.name}">'

    finder = NameFinder(_index_of(app.env))

    def in_prose(found: re.Match[str]) -> str:
        mentions = finder.mentions(found[1]) if found[1] else []
        return f"{opening(mentions[-1].entry)}{found[0]}</a>" if mentions else found[0]

    body = _IN_PROSE.sub(in_prose, context["body"])
    context["body"] = _CODE.sub(lambda found: found[1] + linked(found[2], finder, opening), body)


@cache
def _index_of(env: BuildEnvironment) -> ReferenceIndex:
    return ReferenceIndex(entries(env))


def linked(coloured: str, finder: NameFinder, opening: Callable[[ReferenceEntry], str]) -> str:
    """Return Pygments' HTML of some code, or of a session with prompts, with its names linked."""
    lines = coloured.split("\n")
    code = [html.unescape(re.sub(r"<[^>]*>", "", line)) for line in lines]
    margin = len(_PROMPTS[0]) if code[0].startswith(_PROMPTS) else 0
    if margin:
        code = [line[margin:] if line.startswith(_PROMPTS) else "" for line in code]
    for mention in finder.mentions("\n".join(code)):
        row = mention.line - 1
        lines[row] = _wrap(lines[row], mention, margin, opening(mention.entry))
    return "\n".join(lines)


def _wrap(line: str, mention: Mention, margin: int, opening: str) -> str:
    """Put a link round the tokens of a name, if it begins and ends with one."""
    starts, ends, column = {}, {}, -margin
    for token in _TOKEN.finditer(line):
        if text := html.unescape(token[1] or token[2] or ""):
            starts[column] = token.start()
            column += len(text.encode())
            ends[column] = token.end()
    if mention.start not in starts or mention.end not in ends:
        return line
    first, last = starts[mention.start], ends[mention.end]
    return f"{line[:first]}{opening}{line[first:last]}</a>{line[last:]}"


def _library_object(name: str) -> object:
    """Import nothing but the library, whatever a page's code imports."""
    is_ours = name.partition(".")[0] == comove.__name__ and not name.endswith("*")
    return object_named(name) if is_ours else None


def _return_type(function: object) -> object:
    if not inspect.isfunction(function):
        return None
    try:
        return typing.get_type_hints(function).get("return")
    except NameError:  # The type is imported only for checking.
        return None
