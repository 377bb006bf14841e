"""Find the library's names in a page's code, by following its imports and assignments."""

import ast
import inspect
import typing
from collections.abc import Mapping
from types import ModuleType
from typing import NamedTuple, Self

import comove
from comove.publish.pages.reference import Entry, named


class Mention(NamedTuple):
    """A name on a line, counted from 1, between two positions in that line's UTF-8 bytes."""

    line: int
    start: int
    end: int
    entry: Entry


class _Instance(NamedTuple):
    kind: type


class _Method(NamedTuple):
    function: object
    owner: _Instance


class Library:
    """The reference, by the objects that it describes, since many have more than one name."""

    def __init__(self, entries: Mapping[str, Entry]) -> None:
        self._by_name = entries
        self._by_object = {
            id(found): entry
            for entry in entries.values()
            if entry.kind not in ("attribute", "method", "property")
            and (found := named(entry.name)) is not None
        }

    def entry(self, thing: object) -> Entry | None:
        return self._by_object.get(id(thing))

    def member(self, kind: type, name: str) -> Entry | None:
        """Return a method's own entry, or else that of its class, which lists the attributes."""
        classes = [entry for parent in kind.__mro__ if (entry := self.entry(parent))]
        members = (self._by_name.get(f"{entry.name}.{name}") for entry in classes)
        return next(filter(None, [*members, *classes]), None)


class Reader(ast.NodeVisitor):
    """Reads one page's code in order. A variable is known from its value's annotated type."""

    def __init__(self, library: Library) -> None:
        self._library = library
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
            self._known[alias.asname or bound] = _of_library(bound)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        for alias in node.names:
            thing = _of_library(f"{node.module}.{alias.name}")
            self._known[alias.asname or alias.name] = thing
            self._note(alias, self._library.entry(thing))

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
            self._note(node, self._library.entry(thing))
        return thing

    def visit_Attribute(self, node: ast.Attribute) -> object:
        owner = self.visit(node.value)
        if isinstance(owner, _Instance):
            self._note(node, self._library.member(owner.kind, node.attr), last_word=node.attr)
            return _Method(getattr(owner.kind, node.attr, None), owner)
        if not isinstance(owner, ModuleType):
            return None
        thing = getattr(owner, node.attr, None)
        if not isinstance(thing, ModuleType):
            self._note(node, self._library.entry(thing))
        return thing

    def visit_Call(self, node: ast.Call) -> object:
        called = self.visit(node.func)
        for argument in [*node.args, *node.keywords]:
            self.visit(argument)
        function = called.function if isinstance(called, _Method) else called
        result = function if isinstance(function, type) else _returned(function)
        if result is Self and isinstance(called, _Method):
            return called.owner
        is_ours = isinstance(result, type) and self._library.entry(result)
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

    def _note(self, node: ast.expr | ast.alias, entry: Entry | None, last_word: str = "") -> None:
        line, end = node.end_lineno or 0, node.end_col_offset or 0
        if entry and last_word:
            self._found.append(Mention(line, end - len(last_word.encode()), end, entry))
        elif entry and line == node.lineno:
            self._found.append(Mention(line, node.col_offset, end, entry))


def _of_library(name: str) -> object:
    """Import nothing but the library, whatever a page's code imports."""
    is_ours = name.partition(".")[0] == comove.__name__ and not name.endswith("*")
    return named(name) if is_ours else None


def _returned(function: object) -> object:
    if not inspect.isfunction(function):
        return None
    try:
        return typing.get_type_hints(function).get("return")
    except NameError:  # The type is imported only for checking.
        return None
