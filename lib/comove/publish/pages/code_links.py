"""Link the library's names, in a page's code and prose, to their entries in the reference."""

import html
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from comove.publish.pages.names import Library, Mention, Reader
from comove.publish.pages.reference import Entry, entries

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


def link_page(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: object) -> None:
    """Rewrite a page's body, once Pygments has coloured its code."""
    if doctree is None or not entries(app.env):
        return

    def opening(entry: Entry) -> str:
        address = app.builder.get_relative_uri(page, entry.page)
        return f'<a class="name" href="{address}#{entry.anchor}" title="{entry.name}">'

    reader = Reader(_library(app.env))

    def in_prose(found: re.Match[str]) -> str:
        mentions = reader.mentions(found[1]) if found[1] else []
        return f"{opening(mentions[-1].entry)}{found[0]}</a>" if mentions else found[0]

    body = _IN_PROSE.sub(in_prose, context["body"])
    context["body"] = _CODE.sub(lambda found: found[1] + linked(found[2], reader, opening), body)


@cache
def _library(env: BuildEnvironment) -> Library:
    return Library(entries(env))


def linked(coloured: str, reader: Reader, opening: Callable[[Entry], str]) -> str:
    """Return Pygments' HTML of some code, or of a session with prompts, with its names linked."""
    lines = coloured.split("\n")
    code = [html.unescape(re.sub(r"<[^>]*>", "", line)) for line in lines]
    margin = len(_PROMPTS[0]) if code[0].startswith(_PROMPTS) else 0
    if margin:
        code = [line[margin:] if line.startswith(_PROMPTS) else "" for line in code]
    for mention in reader.mentions("\n".join(code)):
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
