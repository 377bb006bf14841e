"""Describe all that comove offers its users. Run it at a release, and keep what it prints."""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import re

from numpydoc.docscrape import NumpyDocString

import comove
from comove.cli import _parser
from comove.publish.execute.chapter import Chapter
from comove.publish.sources import Book


def resolve(name):
    """Return the object with a dotted name, as `import comove` reaches it."""
    found = comove
    for part in name.split(".")[1:]:
        found = getattr(found, part)
    return found


def public_names(module=comove, prefix="comove"):
    for name in module.__all__:
        item = getattr(module, name)
        yield f"{prefix}.{name}"
        if inspect.ismodule(item):
            yield from public_names(item, f"{prefix}.{name}")
        elif inspect.isclass(item):
            yield from (f"{prefix}.{name}.{member}" for member in _members(item))


def _members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("comove")]
    return sorted({name for base in ours for name in vars(base) if not name.startswith("_")})


def arguments(item):
    """Return each argument as `name` or `name=default`, with a `*` before the keyword-only ones."""
    is_error = inspect.isclass(item) and issubclass(item, BaseException)
    if not callable(item) or is_error:
        return []
    signature = inspect.signature(item)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return [f"*{p}" if p.kind == p.KEYWORD_ONLY else str(p) for p in bare]


def attributes(item):
    """Return the fields of a class, and the attributes that its documentation lists."""
    if not inspect.isclass(item):
        return []
    listed = NumpyDocString(inspect.getdoc(item) or "")["Attributes"]
    names = [name for entry in listed for name in entry.name.split(", ")]
    if dataclasses.is_dataclass(item):
        names += [field.name for field in dataclasses.fields(item)]
    return sorted({name for name in names if not name.startswith("_")})


def bases(item):
    """Return the names of what can catch an exception or a warning."""
    is_error = inspect.isclass(item) and issubclass(item, BaseException)
    return [base.__name__ for base in item.__mro__[1:-2]] if is_error else []


def commands(parser=None, prefix="comove"):
    """Return each command's flags and positional arguments, with their choices."""
    found = {prefix: []}
    for action in (parser or _parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own in action.choices.items():
                found |= commands(own, f"{prefix} {name}")
            continue
        for word in action.option_strings or [action.metavar]:
            found[prefix] += [word, *(f"{word} {choice}" for choice in action.choices or ())]
    return found


def chapters():
    return [Chapter.read(*each, None) for each in Book.find().chapters().items()]


def names_used(chapter):
    """Return the library's names that a chapter's code uses, listed in the reference or not."""
    code = "\n".join(cell.source for cell in chapter.notebook.cells if cell.cell_type == "code")
    modules = {"cm": "comove"}
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("comove"):
            importlib.import_module(node.module)
            modules |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
    used = set(modules.values())
    for alias, chain in re.findall(r"(?<![\w.])(\w+)((?:\.\w+)+)", code):
        name = modules.get(alias)
        for part in chain.split(".")[1:] if name else ():
            if inspect.ismodule(resolve(name)):
                name = f"{name}.{part}"
                used.add(name)
    return used - {"comove"}


def describe():
    names = set(public_names()).union(*map(names_used, chapters()))
    facts = {"arguments": arguments, "attributes": attributes, "bases": bases}
    return {
        "names": {
            name: {key: found for key, read in facts.items() if (found := read(resolve(name)))}
            for name in sorted(names)
        },
        "commands": commands(),
        "chapters": {chapter.name: chapter.defaults for chapter in chapters()},
        "models": list(importlib.import_module("comove.forecasting.calls.by_name").BY_NAME),
        "data sets": list(comove.datasets.catalogue().index),
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1, ensure_ascii=False))
