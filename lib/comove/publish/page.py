"""Write an executed chapter as one HTML page, with no code, no script and no other file.

It knows the little of MyST that a report uses: glued text, links to the book, and captions.
"""

import datetime
import html
import re
from importlib.resources import files
from itertools import count

from markdown_it import MarkdownIt
from nbformat import NotebookNode

from comove import __version__
from comove._base.markup import markdown_text
from comove.publish.myst import glued_values

_ROLE = re.compile(r"\{(glue:text|doc)\}`([^`<]*)[^`]*`")
_HEADING = re.compile(r"<h2>(.*?)</h2>")


def page_of(notebook: NotebookNode, subject: str) -> str:
    """Return the page. Its title is `subject`, in the place of the chapter's."""
    glued = glued_values(notebook)
    parts, figures = [], count(1)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(MarkdownIt().render(_resolve(cell.source, glued)))
        elif not {"remove-cell", "remove-output"} & set(cell.metadata.get("tags", [])):
            for data in (output.get("data", {}) for output in cell.outputs):
                if "image/png" in data:
                    parts.append(_figure(cell, data["image/png"], next(figures), glued))
                elif "text/html" in data:
                    parts.append(f'<div class="output">{data["text/html"]}</div>')
    numbers, body = count(1), "\n".join(parts)
    links = (f'<a href="#part-{i}">{text}</a>' for i, text in enumerate(_HEADING.findall(body), 1))
    contents = " ".join(links)
    body = _HEADING.sub(lambda found: f'<h2 id="part-{next(numbers)}">{found[1]}</h2>', body)
    return standalone(f"Report on {subject}", f"<nav>{contents}</nav>\n{body}", "report")


def standalone(title: str, body: str, command: str) -> str:
    """Return a whole page around some HTML. The title is plain text."""
    title = html.escape(title)
    style = files(__package__).joinpath("page.css").read_text("utf-8")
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


def _resolve(source: str, glued: dict[str, str]) -> str:
    def text(role: re.Match[str]) -> str:
        return role[2].strip() if role[1] == "doc" else markdown_text(glued[role[2]])

    return _ROLE.sub(text, source)


def _figure(cell: NotebookNode, image: str, number: int, glued: dict[str, str]) -> str:
    settings = cell.metadata["mystnb"]
    caption = MarkdownIt().renderInline(_resolve(settings["figure"]["caption"], glued))
    alt = html.escape(settings["image"]["alt"])
    return (
        f'<figure><img alt="{alt}" src="data:image/png;base64,{image.strip()}">'
        f"<figcaption><b>Figure {number}.</b> {caption}</figcaption></figure>"
    )
