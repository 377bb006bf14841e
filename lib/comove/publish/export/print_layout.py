"""The layout of the PDF: do in TeX what the site's style sheet does in HTML."""

import re
from typing import Any

import numpy as np
from docutils import nodes
from numpy.typing import NDArray
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.texescape import escape

# In points, for the paper, margins and type that `_config.yml` sets.
_LINE, _GUTTER = 483.0, 6.0
_CODE, _CAPITAL, _DIGIT, _LETTER, _MARK = 4.8, 5.5, 4.2, 3.7, 2.4
_HEADING = 1.15  # Its type is so much wider.
_UNBROKEN_LINES = 30
_BOX_LINES = 6
_NUMBER = re.compile(r"[−–+\d.,%]*")


def begin_parts(app: Sphinx, doctree: nodes.document) -> None:
    """Give each part of the contents its heading. LaTeX's writer ignores captions."""
    if app.env.docname != app.config.root_doc:
        return
    for contents in list(doctree.findall(addnodes.toctree)):
        if caption := contents.get("caption"):
            heading = _tex(f"\\part{{{escape(caption)}}}\n")
            contents.parent.insert(contents.parent.index(contents), heading)


def lay_out(app: Sphinx, book: nodes.document, _: str) -> None:
    if app.builder.format != "latex":
        return
    for tag in reversed(list(book.findall(_is_html))):  # Inner tags first.
        _translate(tag)
    for table in list(book.findall(nodes.table)):
        _set_columns(table)
    for box in list(book.findall(lambda node: isinstance(node, nodes.Admonition))):
        _set_box(box, app.config.root_doc)
    for section in list(book.findall(nodes.section)):
        if len(section) > 1 and all(map(_is_html, section[1:])):  # Only its heading would show.
            section.parent[section.parent.index(section)] = _anchors(section, app.config.root_doc)


def _translate(tag: nodes.Element) -> None:
    """Give TeX the meaning of an HTML tag, which Sphinx would drop."""
    opening = tag.astext()
    if opening.startswith('<details class="provenance"'):
        _enclose(tag, "</details>", r"\begingroup\footnotesize", r"\par\endgroup\bigskip")
    elif opening == '<span class="published">':
        _enclose(tag, "</span>", r"\textcolor{black!60}{", "}")
    elif opening.startswith('<span class="verdict '):
        _enclose(tag, "</span>", r"\sphinxstylestrong{", "}")
    elif opening == "<strong>":
        _enclose(tag, "</strong>", r"\sphinxstylestrong{", "}")
    elif opening == "<sub>":
        _enclose(tag, "</sub>", r"\textsubscript{", "}")
    elif opening == '<span class="detail">':  # It has a line of its own on the site.
        earlier = tag.parent[: tag.parent.index(tag)]
        words = "".join(node.astext() for node in earlier if not isinstance(node, nodes.raw))
        if re.search(r"\w $", words) and isinstance(earlier[-1], nodes.Text):
            tag.parent[len(earlier) - 1] = nodes.Text(f"{earlier[-1].rstrip()}. ")


def _set_box(box: Any, front: str) -> None:
    """Keep a box's title with its text. Make a finding green, and give links their target."""
    place = box.parent.index(box)
    follows_heading = place > 0 and isinstance(box.parent[place - 1], nodes.title)
    code = sum(len(block.astext().splitlines()) for block in box.findall(nodes.literal_block))
    lines = min(_BOX_LINES + code, _UNBROKEN_LINES)  # Code in a box cannot break.
    before = [] if follows_heading else [_tex(rf"\par\Needspace{{{lines}\baselineskip}}")]
    if {"finding", "exercise"} & set(box["classes"]):
        before.append(_anchors(box, front))
    if "finding" in box["classes"]:
        before.append(_tex(r"\begingroup\colorlet{sphinxnoteTtlBgColor}{green!50!black!18}"))
        box.parent.insert(place + 1, _tex(r"\endgroup"))
    box.parent[place:place] = before


def _anchors(node: nodes.Element, front: str) -> nodes.raw:
    """Return the labels by which links on other pages know a node."""
    outer = node
    while "docname" not in outer and outer.parent is not None:
        outer = outer.parent
    name = outer.get("docname", front)
    labels = (rf"\label{{\detokenize{{{name}:{each}}}}}" for each in node["ids"])
    return _tex(r"\phantomsection" + "".join(labels))


def _enclose(tag: nodes.Element, closing: str, before: str, after: str) -> None:
    """Put TeX in the place of an HTML tag, and of the one that closes it."""
    for later in tag.parent[tag.parent.index(tag) + 1 :]:
        if _is_html(later) and later.astext().strip() == closing:
            tag.replace_self(_tex(before))
            later.replace_self(_tex(after))
            return


def _set_columns(table: nodes.table) -> None:
    """Fit a table to the line. TeX would let it run off the page, or its columns overlap."""
    rows = [row.children for row in table.findall(nodes.row)]
    if len(rows) < 2 or len({len(row) for row in rows}) > 1:
        return
    sizes = np.array([[_size(cell) for cell in row] for row in rows])
    sizes[0] *= _HEADING
    whole, word = sizes[..., 0] + _GUTTER, sizes[..., 1] + _GUTTER
    columns = zip(*rows[1:], strict=True)
    are_numbers = [all(_NUMBER.fullmatch(cell.astext()) for cell in each) for each in columns]
    if whole.max(axis=0).sum() <= _LINE:
        spec = "".join("r" if is_number else "l" for is_number in are_numbers)
    else:
        widths = _widths(whole, word)
        spec = r"@{\rule{0pt}{3ex}}"  # It separates rows of several lines.
        for width, is_number in zip(widths, are_numbers, strict=True):
            ragged = "raggedleft" if is_number else "raggedright"
            spec += rf">{{\{ragged}\arraybackslash}}\Y{{{width / _LINE:.3f}}}"
        if np.ceil(whole / widths).max(axis=1).sum() > _UNBROKEN_LINES:
            table["classes"].append("longtable")
    table.parent.insert(table.parent.index(table), addnodes.tabular_col_spec(spec=spec))
    for paragraph in table.findall(nodes.paragraph):
        if not paragraph.children:  # It would make its row taller.
            paragraph += nodes.Text("\N{NO-BREAK SPACE}")


def _widths(whole: NDArray[np.float64], word: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the columns' widths, each between that of its longest word and of its longest cell.

    Within those limits, a width is proportional to the square root of the column's mean length of
    text, which minimises the total number of lines.
    """
    scales = np.linspace(0, _LINE / 2, 2000)[:, None]
    tries = np.clip(scales * np.sqrt(whole.mean(axis=0)), word.max(axis=0), whole.max(axis=0))
    fitting = np.count_nonzero(tries.sum(axis=1) <= _LINE)
    widths: NDArray[np.float64] = tries[max(fitting - 1, 0)]
    return widths * _LINE / widths.sum()


def _size(cell: nodes.Node) -> tuple[float, float]:
    """Estimate the widths of a cell's text on one line, and of its longest word."""
    words = [0.0]
    for text in cell.findall(nodes.Text):
        if isinstance(text.parent, nodes.raw):
            continue
        is_formula = isinstance(text.parent, nodes.math)
        shown = re.sub(r"\\[a-zA-Z]+", "x", text) if is_formula else text.astext()
        for character in shown:
            if character.isspace():
                words.append(0.0)
            words[-1] += _CODE if isinstance(text.parent, nodes.literal) else _width(character)
    return sum(words), max(words)


def _width(character: str) -> float:
    if character.isupper() or character in "%mw":
        return _CAPITAL
    if character in " .,:;()[]-'’fijlrt":
        return _MARK
    return _LETTER if character.isalpha() else _DIGIT


def _is_html(node: nodes.Node) -> bool:
    return isinstance(node, nodes.raw) and node["format"] == "html"


def _tex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")
