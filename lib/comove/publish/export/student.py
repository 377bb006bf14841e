"""The student edition: the sources with no solution in them."""

from comove._base.errors import InputError
from comove.publish.myst import blocks


def without_solutions(text: str, name: str) -> str:
    """Remove each ``solution``, and all from a ``solution-start`` to its end, code included.

    A deck also loses the lecturer's notes, which answer the questions on its slides.
    """
    is_deck = name.removesuffix(".md").endswith("-slides")
    kept, is_inside = [], False
    for block in blocks(text):
        is_note = is_deck and block.lines[0].startswith(">")
        if block.name in ("solution-start", "solution-end"):
            if is_inside == (block.name == "solution-start"):
                break
            is_inside = not is_inside
        elif is_inside or block.name == "solution" or is_note:
            continue
        elif block.name and block.name != "code-cell":  # It may hold a solution of its own.
            first, *inner, last = block.lines
            kept += [first, without_solutions("".join(inner), name), last]
        else:
            kept += block.lines
    else:
        if not is_inside:
            return "".join(kept)
    raise InputError(f"In {name}, a solution-start or a solution-end has no partner: add it.")
