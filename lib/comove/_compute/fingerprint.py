"""Identify the code that a function or a class depends on, so that a cache sees it change.

Starting from a definition, follow each name that it uses to the library's own definition of that
name, through imports and packages' ``__init__.py``. Comments, docstrings and layout do not count,
and neither does the rest of a file.
"""

import ast
import hashlib
import os
import sys
import time
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from comove._base import LOADED_AT
from comove._base.paths import PACKAGE

#: A module, and a name in it with the attributes that follow. With no name, all of the module.
Reference: TypeAlias = tuple[str, tuple[str, ...]]

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef)
# These decide where and when a result is computed, and not what it is.
_MACHINERY = {
    f"comove._compute.{name}" for name in ("cache", "fingerprint", "parallel", "progress", "sizes")
}


class Fingerprint(NamedTuple):
    """A hash of some code, and the files that hold it."""

    digest: str
    files: tuple[str, ...]


class _Module(NamedTuple):
    """The statements that define each name, what imported names stand for, and all the others."""

    definitions: dict[str, list[ast.stmt]]
    imports: dict[str, list[str]]
    effects: list[ast.stmt]


def reference_to(item: object) -> Reference:
    """Return the outermost definition that holds a function or a class."""
    outermost = getattr(item, "__qualname__", "").partition(".")[0]
    return item.__module__, (outermost,)


@cache
def fingerprint(roots: frozenset[Reference]) -> Fingerprint:
    """Return the fingerprint of some definitions, and of all in the library that they use."""
    waiting = list(roots)
    seen: set[Reference] = set()
    pieces: set[str] = set()
    while waiting:
        reference = waiting.pop()
        if reference in seen or reference[0] in _MACHINERY:
            continue
        seen.add(reference)
        own, further = _follow(reference)
        pieces.update(own)
        waiting.extend(further)
    digest = hashlib.sha256("\n".join(sorted(pieces)).encode()).hexdigest()
    files = {str(_file_of(module)) for module, _ in seen}
    return Fingerprint(digest, tuple(sorted(files)))


def is_edited(files: Iterable[str], since: float = LOADED_AT) -> bool:
    """Tell if the code in memory may differ from that on disk. A date to come is a wrong clock."""
    return any(since < os.stat(file).st_mtime <= time.time() for file in files)  # noqa: PTH116


def _follow(reference: Reference) -> tuple[list[str], list[Reference]]:
    """Return the code that a reference stands for, and the references in that code."""
    module_name, path = reference
    module = _read(module_name)
    known = module.definitions.keys() | module.imports.keys()
    if not path:
        return [], [(module_name, (name,)) for name in known]
    name, *attributes = path
    pieces: list[str] = []
    further: list[Reference] = []
    for source in module.imports.get(name, []):
        pieces.append(f"{module_name}: {name} is {source}")
        further += _in_library([*source.split("."), *attributes])
    # A statement that defines nothing may change anything, so it counts for every name.
    for statement in [*module.definitions.get(name, []), *module.effects]:
        code, names = _contents(statement)
        pieces.append(f"{module_name}: {code}")
        further += [(module_name, used) for used in names if used[0] in known]
    return pieces, further


def _in_library(parts: list[str]) -> list[Reference]:
    """Split a dotted name into a module of the library and the rest, if it is in the library."""
    if parts[0] != "comove":
        return []
    depth = 1
    while depth < len(parts) and _library_file(".".join(parts[: depth + 1])):
        depth += 1
    return [(".".join(parts[:depth]), tuple(parts[depth:]))]


@cache
def _library_file(module: str) -> Path | None:
    folder = PACKAGE
    stem = "__init__"
    for part in module.split(".")[1:]:
        # Listing the folder tells `ssa` from `SSA` even where the file system does not.
        entries = {entry.name for entry in folder.iterdir()}
        if stem != "__init__" or not entries & {part, f"{part}.py"}:
            return None
        if part in entries:
            folder /= part
        else:
            stem = part
    file = folder / f"{stem}.py"
    return file if file.is_file() else None


def _file_of(module: str) -> Path:
    ours = _library_file(module) if module.partition(".")[0] == "comove" else None
    return ours or Path(str(sys.modules[module].__file__))


@cache
def _read(module_name: str) -> _Module:
    tree = ast.parse(_file_of(module_name).read_bytes())
    module = _Module({}, {}, [])
    for statement in _statements(tree):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for name, source in _imported(statement):
                module.imports.setdefault(name, []).append(source)
        elif isinstance(statement, _DEFINITIONS) and ast.get_docstring(statement) is not None:
            del statement.body[0]
    has_docstring = ast.get_docstring(tree) is not None
    for statement in tree.body[1:] if has_docstring else tree.body:
        names = _defined(statement)
        for name in names:
            module.definitions.setdefault(name, []).append(statement)
        if not names and not _only_imports(statement):
            module.effects.append(statement)
    return module


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the statements inside a node, at any depth."""
    for child in list(ast.iter_child_nodes(node)):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def _imported(statement: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, str]]:
    """Yield each name that an import gives, and the dotted name that it stands for."""
    for alias in statement.names:
        if isinstance(statement, ast.ImportFrom):
            yield alias.asname or alias.name, f"{statement.module}.{alias.name}"
        elif alias.asname:
            yield alias.asname, alias.name
        else:
            package = alias.name.partition(".")[0]
            yield package, package


def _defined(statement: ast.stmt) -> list[str]:
    """Return the names that a statement defines, or none if it also changes something else."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
            return [name]
        case ast.Assign(targets=[ast.Tuple(elts=targets)]):
            names = [target.id for target in targets if isinstance(target, ast.Name)]
            return names if len(names) == len(targets) else []
    return []


def _only_imports(statement: ast.stmt) -> bool:
    is_for_types = isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING"
    return is_for_types or isinstance(statement, ast.Import | ast.ImportFrom)


@cache
def _contents(statement: ast.stmt) -> tuple[str, set[tuple[str, ...]]]:
    """Return a statement as text, and the names in it, each with the attributes that follow."""
    return _as_text(statement), set(_dotted_names(statement))


def _as_text(node: object) -> str:
    """Write a syntax tree as every version of Python would, which `ast.dump` does not."""
    if isinstance(node, list):
        return f"[{', '.join(map(_as_text, node))}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
    return f"{type(node).__name__}({', '.join(f'{k}={_as_text(v)}' for k, v in fields)})"


def _dotted_names(node: ast.AST) -> Iterator[tuple[str, ...]]:
    attributes: list[str] = []
    while isinstance(node, ast.Attribute):
        attributes.insert(0, node.attr)
        node = node.value
    if isinstance(node, ast.Name):
        yield node.id, *attributes
        return
    for child in ast.iter_child_nodes(node):
        yield from _dotted_names(child)
