"""Write an executed chapter as one HTML page, with no code, no script and no other file.

It knows what a report uses: Markdown, roles and captions, but no directives.
"""

import datetime
import html
import re
from importlib.resources import files
from itertools import count, cycle

from markdown_it import MarkdownIt
from nbformat import NotebookNode

from comove import __version__
from comove.publish.myst import figure_of, glued_values, replace_inline, replace_roles
from comove.publish.roles import RoleResolver

_HEADING = re.compile(r"<h2>(.*?)</h2>")
_TABLE = re.compile(r"(?s)<table\b.*?</table>")
_COLUMN = re.compile(r"(?s)<th\b[^>]*>(.*?)</th>")
_TAG = re.compile(r"<[^>]*>")
# So many columns fit a phone side by side.
_NARROW = 3


def page_of(notebook: NotebookNode, subject: str) -> str:
    """Return the page. Its title is `subject`, in the place of the chapter's."""
    resolver = RoleResolver(glued_values(notebook))
    parts, figures = [], count(1)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(MarkdownIt().render(replace_roles(cell.source, resolver)))
        elif not {"remove-cell", "remove-output"} & set(cell.metadata.get("tags", [])):
            for data in (output.get("data", {}) for output in cell.outputs):
                if figure_of(cell) and data.keys() & {"text/html", "image/png"}:
                    parts.append(_figure(cell, data, next(figures), resolver))
                elif "text/html" in data:
                    shown = _TABLE.sub(_for_phones, data["text/html"])
                    parts.append(f'<div class="output">{shown}</div>')
    return standalone(f"Report on {subject}", _with_contents("\n".join(parts)), "report")


def standalone(title: str, body: str, command: str) -> str:
    """Return a whole page around some HTML. The title is plain text."""
    title = html.escape(title)
    style = files(__package__).joinpath("single_page.css").read_text("utf-8")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
{generator(command)}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<h1>{title}</h1>
{body}
<footer>Made by comove {__version__} on {datetime.date.today()}. The book <cite>Common
Movements</cite> teaches the methods.</footer>
</body>
</html>
"""


def generator(command: str) -> str:
    """Return the tag by which a page says which command wrote it."""
    return f'<meta name="generator" content="comove {command}">'


def _with_contents(body: str) -> str:
    """Put links to the later sections after the first, which holds the answers."""
    titles = list(enumerate(_HEADING.findall(body), 1))
    links = " ".join(f'<a href="#part-{number}">{text}</a>' for number, text in titles[1:])
    numbers = count(1)

    def heading(found: re.Match[str]) -> str:
        number = next(numbers)
        contents = f"<nav><b>The evidence:</b> {links}</nav>\n" if number == 2 else ""
        return f'{contents}<h2 id="part-{number}">{found[1]}</h2>'

    return _HEADING.sub(heading, body)


def _for_phones(table: re.Match[str]) -> str:
    """Give each cell of a wide table its heading, so that a narrow screen can fold the rows."""
    headings = [_TAG.sub("", text) for text in _COLUMN.findall(table[0])]
    if len(headings) <= _NARROW:
        return table[0]
    labels = cycle(html.escape(html.unescape(text)) for text in headings)
    labelled = re.sub(r"<td\b", lambda _: f'<td data-label="{next(labels)}"', table[0])
    return labelled.replace("<table", "<table data-wide", 1)


def _figure(cell: NotebookNode, data: dict[str, str], number: int, resolver: RoleResolver) -> str:
    caption = MarkdownIt().renderInline(replace_inline(figure_of(cell)["caption"], resolver))
    content = data.get("text/html")
    if content is None:
        alt = html.escape(cell.metadata["mystnb"]["image"]["alt"])
        content = f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"].strip()}">'
    return f"<figure>{content}<figcaption><b>Figure {number}.</b> {caption}</figcaption></figure>"
