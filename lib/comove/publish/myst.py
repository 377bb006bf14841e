"""Read and edit MyST Markdown, with the parser that Sphinx uses.

`blocks` lists a text's paragraphs, equations and directives with their lines, at any depth.
`rewrite` and `replace_roles` replace some of them, and leave the rest of the text as it was typed.
"""

import ast
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from docutils.parsers.rst.directives.misc import TestDirective
from markdown_it.renderer import RendererHTML
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.directives import parse_directive_text
from myst_parser.parsers.mdit import create_md_parser
from nbformat import NotebookNode

from comove import chapters
from comove._base.markup import GLUED

GLUED_TEXT = f"{GLUED}text/plain"

_SYNTAX = MdParserConfig(
    enable_extensions={"colon_fence", "deflist", "dollarmath"}, dmath_allow_digits=False
)
_PARSER = create_md_parser(_SYNTAX, RendererHTML)
# The body of any other directive is MyST.
_LITERAL_DIRECTIVES = {
    "code", "code-block", "code-cell", "eval-rst", "raw", "raw-cell", "sourcecode",
}  # fmt: skip


@dataclass(frozen=True)
class Block:
    """A block-level element of a text.

    Attributes
    ----------
    kind : str
        "directive", "div", "code", "html", "equation", "target", "quote", "heading" or "prose".
    lines : range
        Its lines in the whole text, counted from 0.
    source : str
        Its Markdown, or for a fence or an equation only the opening mark.
    body : str
        Its content, without fences and options.
    name : str
        A directive's name, an equation's label, the language of code, or "h1" to "h6".
    parent : int or None
        The first line of the directive or div that holds it.
    is_top_level : bool
        Whether it stands outside every list, quotation and directive.
    """

    kind: str
    lines: range
    source: str
    body: str
    name: str = ""
    argument: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    parent: int | None = None
    is_top_level: bool = True

    @property
    def directive(self) -> str:
        """The name of the directive, or nothing if it is another kind of block."""
        return self.name if self.kind == "directive" else ""

    @property
    def holds_myst(self) -> bool:
        if self.directive == "code-cell":
            return bool(text_magic(self.body)[0])
        return self.kind in ("directive", "div") and self.directive not in _LITERAL_DIRECTIVES


class Role(NamedTuple):
    """A role with its target and any title of its own, or a link under the name "link"."""

    name: str
    target: str
    title: str
    source: str
    has_own_line: bool = False


def blocks(text: str, first_line: int = 0, parent: int | None = None) -> Iterator[Block]:
    """Yield the blocks in order, each directive before those inside it."""
    tokens: list[Token] = []
    _PARSER.block.parse(text if text.endswith("\n") else f"{text}\n", _PARSER, {}, tokens)
    lines = text.split("\n")
    for token, following in pairwise([*tokens, Token("end", "", 0)]):
        if token.map is None:
            continue
        start, stop = token.map[0], max(token.map[1], token.map[0] + 1)
        span = range(first_line + start, first_line + stop)
        raw = "\n".join(lines[start:stop]).strip()
        block, offset = _block_of(token, following, span, raw)
        if block is None:
            continue
        yield replace(block, parent=parent, is_top_level=parent is None and token.level == 0)
        if block.holds_myst:
            yield from blocks(block.body, span.start + offset, span.start)


def top_level_parts(text: str) -> list[str]:
    """Split a text into its paragraphs, lists, directives and other outermost blocks."""
    tokens: list[Token] = []
    _PARSER.block.parse(f"{text}\n", _PARSER, {}, tokens)
    starts = sorted({token.map[0] for token in tokens if token.map and token.level == 0})
    lines = text.split("\n")
    return ["\n".join(lines[start:stop]) for start, stop in pairwise([*starts, len(lines)])]


def rewrite(text: str, replacement: Callable[[Block], str | None]) -> str:
    """Replace each block by what the function returns. With None, it stays and is looked into."""
    edits: list[tuple[Block, str]] = []
    for block in blocks(text):
        is_replaced = edits and block.lines.start in edits[-1][0].lines
        if not is_replaced and (new := replacement(block)) is not None:
            edits.append((block, new))
    return splice(text, edits)


def splice(text: str, edits: Iterable[tuple[Block, str]]) -> str:
    """Put new Markdown in the place of blocks that do not overlap, inside their lists or quotes."""
    lines = text.split("\n")
    for block, new in sorted(edits, key=lambda edit: -edit[0].lines.start):
        opening = block.source.partition("\n")[0].strip()
        markers = lines[block.lines.start].partition(opening)[0]
        indent = re.sub(r"[^>\s]", " ", markers)
        if not new and markers != indent:
            new = "<!-- -->"  # The list item remains, and a bare hyphen would underline a heading.
        lines[block.lines.start : block.lines.stop] = [
            (indent if number else markers) + line
            for number, line in enumerate(new.split("\n") if new else [])
        ]
    return "\n".join(lines)


def replace_roles(text: str, resolve: Callable[[Role], str]) -> str:
    """Replace each role and link in the prose, but not in code, maths or HTML."""
    return rewrite(text, lambda block: resolved(block, resolve))


def resolved(block: Block, resolve: Callable[[Role], str]) -> str | None:
    """Return a block's Markdown with its roles replaced, or None if that changes nothing."""
    if block.kind not in ("heading", "prose"):
        return None
    new = replace_inline(block.source, resolve)
    return None if new == block.source else new


def replace_inline(text: str, resolve: Callable[[Role], str]) -> str:
    """Replace each role and link in inline Markdown, such as a caption."""
    state = StateInline(text, _PARSER, {}, [])
    pieces = []
    while (start := state.pos) < state.posMax:
        _PARSER.inline.skipToken(state)
        piece = text[start : state.pos]
        if len(piece) > 1 and piece.startswith("{"):
            before, after = text[:start].rpartition("\n")[2], text[state.pos :].partition("\n")[0]
            piece = resolve(_role(piece, has_own_line=not (before + after).strip()))
        elif len(piece) > 2 and piece.startswith(("[", "![")):
            opening = piece.index("[") + 1
            end = _PARSER.helpers.parseLinkLabel(state, start + opening - 1) - start
            title = replace_inline(piece[opening:end], resolve)
            source = piece[:opening] + title + piece[end:]
            piece = resolve(Role("link", piece[end + 2 : -1], title, source))
        pieces.append(piece)
    return "".join(pieces)


def roles(text: str) -> list[Role]:
    """Return the roles and links in the prose."""
    found = []

    def record(role: Role) -> str:
        found.append(role)
        return role.source

    replace_roles(text, record)
    return found


def title_block(text: str) -> Block | None:
    """Return the first heading of the highest level."""
    titles = (each for each in blocks(text) if each.kind == "heading" and each.name == "h1")
    return next((each for each in titles if each.is_top_level), None)


def title_of(notebook: NotebookNode) -> str:
    """Return a chapter's title, or nothing."""
    titles = (title_block(cell.source) for cell in markdown_cells(notebook))
    return next((title.body for title in titles if title), "")


def markdown_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "markdown"]


def tables_of(cell: NotebookNode) -> list[Block]:
    """Return the named tables in a cell's text, or among its outputs."""
    texts = [output.get("data", {}).get("text/markdown", "") for output in cell.get("outputs", [])]
    if cell.cell_type == "markdown":
        texts = [cell.source]
    found = (block for text in texts for block in blocks(text))
    return [block for block in found if block.directive == "table" and "name" in block.options]


def glued_values(notebook: NotebookNode) -> dict[str, str]:
    """Return the text that an executed chapter handed to its prose, by name."""
    return {
        output.metadata["scrapbook"]["name"]: _unquoted(output.data[GLUED_TEXT])
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if GLUED_TEXT in output.get("data", {})
    }


def figure_of(cell: NotebookNode) -> dict[str, str]:
    """Return the name and caption of a cell's figure, as far as it has them."""
    return dict(cell.metadata.get("mystnb", {}).get("figure", {}))


def text_magic(code: str) -> tuple[str, str, str]:
    """Return the magic, its arguments and its body, if a code cell only outputs text."""
    first_line, _, body = code.strip().partition("\n")
    magic, _, words = first_line.partition(" ")
    is_text = magic in [f"%%{name}" for name in chapters.TEXT_MAGICS]
    return (magic[2:], words.strip(), body.strip()) if is_text else ("", "", "")


def is_for_parameters(cell: NotebookNode) -> bool:
    """Say if a cell holds a chapter's parameters, or papermill's values for them."""
    return bool({"parameters", "injected-parameters"} & set(cell.metadata.get("tags", [])))


def _block_of(token: Token, following: Token, lines: range, raw: str) -> tuple[Block | None, int]:
    """Return the block that a token opens, if any, and how many lines precede its body."""
    match token.type:
        case "fence" | "colon_fence":
            return _fenced(token, lines)
        case "math_block" | "math_block_label":
            return Block("equation", lines, "$$", token.content, token.info), 0
        case "heading_open":
            return Block("heading", lines, raw, following.content, token.tag), 0
        case "paragraph_open" | "dt_open":
            return Block("prose", lines, following.content, following.content), 0
        case "tr_open":
            return Block("prose", lines, raw, raw), 0
        case "blockquote_open":
            return Block("quote", lines, ">", re.sub(r"(?m)^ *> ?", "", raw)), 0
        case "myst_target":
            return Block("target", lines, "(", token.content), 0
        case "html_block":
            return Block("html", lines, token.content, token.content), 0
    return None, 0


def _fenced(token: Token, lines: range) -> tuple[Block, int]:
    word, argument, *_ = [*token.info.split(maxsplit=1), "", ""]
    content, options, offset = token.content, {}, 0
    if not (word.startswith("{") and word.endswith("}")):
        kind = "div" if token.type == "colon_fence" else "code"
        return Block(kind, lines, token.markup, content, word), 1
    name = word[1:-1].lower()  # As docutils looks it up.
    if not content.lstrip().startswith(":::"):  # That is a nested fence, and no option.
        parsed = parse_directive_text(TestDirective, "", content.rstrip())  # It takes any option.
        options, offset = parsed.options, parsed.body_offset
    body = "\n".join(content.split("\n")[offset:])
    if name == "math":
        tex = f"\n{argument}{body}"
        return Block("equation", lines, token.markup, tex, options.get("label", "")), 0
    return Block(
        "directive", lines, token.markup, body, name, argument.strip(), options
    ), 1 + offset


def _role(source: str, has_own_line: bool) -> Role:
    (token,) = _PARSER.inline.parse(source, _PARSER, {}, [])
    content = " ".join(token.content.split())
    titled = re.fullmatch(r"(.+?) ?<(.*)>", content)
    title, target = titled.groups() if titled else ("", content)
    return Role(token.meta["name"], target, title, source, has_own_line)


def _unquoted(text: str) -> str:
    try:
        return str(ast.literal_eval(text))
    except (SyntaxError, ValueError):  # MyST-NB's own glue takes any object.
        return text
