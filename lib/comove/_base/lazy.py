"""Let a package's names load on first use, so that `comove --help` waits for no large library."""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def load_on_use(package: str) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``, for the names of its ``TYPE_CHECKING`` imports."""

    def load(name: str) -> Any:
        source = _import_sources(package).get(name)
        if source is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if source == package:
            return import_module(f"{package}.{name}")
        return getattr(import_module(source), name)

    return load


@cache
def _import_sources(package: str) -> dict[str, str | None]:
    """Map each name to its module, for every ``from module import name`` in ``__init__.py``."""
    tree = ast.parse(Path(str(sys.modules[package].__file__)).read_bytes())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    return {alias.name: node.module for node in imports for alias in node.names}
