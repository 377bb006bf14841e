"""Read a chapter's parameters, and check new values against them before anything runs."""

import ast
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove._base.paths import bundled_book

PROFILES = ("quick", "paper")

# A downloaded notebook has no MyST parser installed, so the cell is found by its tag.
_PARAMETERS_CELL = re.compile(r"(?ms)^:tags: \[[^\]\n]*\bparameters\b[^\]\n]*\]\n(.*?)^```")
# One value of a list, and its comma. In quotes it may hold others.
_ITEM = re.compile(r"""\s*(?:(["'])(.*?)\1|([^,]*?))\s*,""")
# How the cell that papermill inserts begins.
_INJECTED = "# Parameters\n"


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def _truth(text: str) -> bool:
    return {"true": True, "yes": True, "false": False, "no": False}[text.lower()]


# For each type: how to read a value, and what to call it.
_TYPES: dict[str, tuple[Callable[[str], Any], str]] = {
    "int": (int, "a whole number"),
    "float": (_finite, "a number"),
    "bool": (_truth, "true or false"),
    "str": (str, "text"),
}


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell."""

    name: str
    default: Any
    kind: str | None  # Only a notebook that no command runs may leave it unknown.
    is_list: bool

    def parse(self, given: object) -> Any:
        """Return the value that a text spells, or that papermill made of one. It is never run."""
        if self.kind is None:
            return given
        read, wanted = _TYPES[self.kind]
        text = str(given)
        if self.default is None and text == "None":
            return None
        try:
            if not self.is_list:
                return read(text)
            return [read(str(x)) for x in (given if isinstance(given, list) else _items(text))]
        except (KeyError, ValueError):
            wanted = f"values separated by commas, each {wanted}" if self.is_list else wanted
            raise InputError(
                f"Parameter {self.name} is {text!r}: give {wanted} (the default is "
                f"{self.default!r})."
            ) from None


def declared(chapter: str, source: str) -> dict[str, Parameter]:
    """Return the parameters that the source of a parameters cell declares."""
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(
            f"Chapter {chapter}: line {error.lineno} of the parameters cell is not valid Python."
        ) from None
    found = {}
    for statement in statements:
        try:
            parameter = _parameter(statement)
        except ValueError:
            parameter = None
        if parameter is None or parameter.kind is None:
            raise InputError(
                f"Chapter {chapter}: {ast.unparse(statement)!r} cannot be in the parameters cell. "
                "Assign a number, text, truth value or list of them, or write name: int = "
                "None, and move other code to the next cell."
            )
        found[parameter.name] = parameter
    return found


def overrides(
    chapter: str, parameters: dict[str, Parameter], given: Iterable[tuple[str, object]]
) -> dict[str, Any]:
    """Turn names and texts from the command line, or from papermill, into values."""
    values = {}
    for name, text in given:
        one_of(f"parameter of {chapter}", name, parameters)
        if name in values:
            raise InputError(f"Parameter {name} is given twice: keep one value.")
        values[name] = parameters[name].parse(text)
    if "profile" in values:
        one_of("profile", values["profile"], (*PROFILES, "auto"))
    return values


def book_parameters(chapter: str) -> dict[str, Parameter] | None:
    """Return a chapter's parameters in the installed book or, failing that, in a nearby copy."""
    for root in (bundled_book(), Path.cwd(), *Path.cwd().parents):
        path = root / "notebooks" / f"{chapter}.md"
        if path.is_file() and (cell := _PARAMETERS_CELL.search(path.read_text("utf-8-sig"))):
            return _parameters_in(cell[1])
    return None


def notebook_parameters(
    history: list[str], in_book: Mapping[str, Parameter]
) -> dict[str, Parameter]:
    """Return the running notebook's parameters, which in a copy may differ from the book's.

    A kernel knows the source of the cells that it has run (`history`), but not their tags. So take
    the cell that sets most of the book's names. In a tie, take the latest but papermill's.
    """

    def likeness(source: str) -> tuple[int, bool]:
        return len(_assigned(source) & in_book.keys()), not source.startswith(_INJECTED)

    cell = max(reversed(history), key=likeness, default="")
    shared = {name: each for name, each in in_book.items() if name in _assigned(cell)}
    return (shared or dict(in_book)) | _parameters_in(cell)


def injected_names(history: list[str]) -> set[str]:
    """Return the parameters that papermill set, but not its own, from the cells that have run."""
    cells = [cell for cell in history if cell.startswith(_INJECTED)]
    return {x for x in _assigned(cells[-1]) if not x.startswith("PAPERMILL_")} if cells else set()


def _assigned(source: str) -> set[str]:
    return set(re.findall(r"(?m)^(\w+) *[:=]", source))


def _parameters_in(source: str) -> dict[str, Parameter]:
    """Return what `declared` does, for a cell that may hold other code too."""
    found = []
    with suppress(SyntaxError):
        for statement in ast.parse(source).body:
            with suppress(TypeError, ValueError):
                found.append(_parameter(statement))
    return {parameter.name: parameter for parameter in found}


def _items(text: str) -> list[str]:
    text = text.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    items = [quoted or bare for _, quoted, bare in _ITEM.findall(f"{text.removesuffix(',')},")]
    if not all(items):
        raise ValueError(text)
    return items


def _parameter(statement: ast.stmt) -> Parameter:
    match statement:
        case ast.Assign(targets=[ast.Name(name)], value=value):
            default = ast.literal_eval(value)
            is_list = isinstance(default, list | tuple)
            kinds = {type(item).__name__ for item in (default if is_list else [default])}
        case ast.AnnAssign(target=ast.Name(name), annotation=hint, value=ast.expr() as value):
            default = ast.literal_eval(value)
            kinds = {node.id for node in ast.walk(hint) if isinstance(node, ast.Name)}
            is_list = bool(kinds & {"list", "tuple"})
            kinds -= {"list", "tuple"}
        case _:
            raise ValueError(statement)
    kinds = {"float"} if kinds == {"int", "float"} else kinds
    is_known = len(kinds) == 1 and kinds <= _TYPES.keys()
    return Parameter(name, default, kinds.pop() if is_known else None, is_list)
