"""The student edition: the sources with no solution in them."""

from collections.abc import Iterator
from dataclasses import replace

from comove._base.errors import InputError
from comove.publish.myst import Block, blocks, splice


def without_solutions(text: str, name: str) -> str:
    """Remove each ``solution``, and all from a ``solution-start`` to its end, code included.

    A deck also loses the lecturer's notes, which answer the questions on its slides.
    """
    is_deck = name.removesuffix(".md").endswith("-slides")
    unpaired = InputError(f"In {name}, a solution-start or a solution-end has no partner: add it.")
    removed: list[Block] = []
    start = None
    for block in _with_those_in_html(text):
        if removed and block.lines.start in removed[-1].lines:
            continue
        is_note = is_deck and block.kind == "quote" and block.is_top_level
        if block.directive == "solution-start":
            if start:
                raise unpaired
            start = block
        elif block.directive == "solution-end":
            if not start or start.parent != block.parent:
                raise unpaired
            removed.append(replace(start, lines=range(start.lines.start, block.lines.stop)))
            start = None
        elif not start and (block.directive == "solution" or is_note):
            removed.append(block)
    if start:
        raise unpaired
    return splice(text, [(block, "") for block in removed])


def _with_those_in_html(text: str, first_line: int = 0) -> Iterator[Block]:
    """Yield the blocks, and those inside HTML: a solution in a comment could still be read."""
    for block in blocks(text, first_line):
        yield block
        if block.kind == "html":
            yield from _with_those_in_html(block.body.partition("\n")[2], block.lines.start + 1)
