"""Write a table for LaTeX, with the digits and marks that the page shows."""

import re

from markdown_it import MarkdownIt

_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {mark: f"{{{mark}}}" for mark in "[]*"}  # After \\, these would be read as its options.
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"−": "$-$", "≥": r"$\geq$", "≤": r"$\leq$"}
)
_MARKS = {
    "<strong>": r"\textbf{", "</strong>": "}", "<sub>": r"\textsubscript{", "</sub>": "}",
    "em_open": r"\emph{", "em_close": "}",
}  # fmt: skip
_PARSER = MarkdownIt()
_LINES_ON_A_PAGE = 40
# A column with more characters than this is set as paragraphs, 20 em wide.
_WIDEST = 42
_FLOAT = r"""\begin{table}[htbp]
\centering
%s
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%%
\begin{tabular}{%s}
\toprule
%s
\midrule
%s
\bottomrule
\end{tabular}}
\end{table}
"""


def latex_table(rows: list[list[str]], labels: int, caption: str, name: str) -> str:
    """Return a numbered table, shrunk to the line if need be, with a float for each page.

    `rows` holds Markdown, the headings first, and the first `labels` columns are text.
    """
    head, *body = [list(map(_from_markdown, row)) for row in rows]
    columns = ["l" if i < labels else "r" for i in range(len(head))]
    pages: dict[int, list[str]] = {0: []}
    lines = 0
    for cells, source in zip(body, rows[1:], strict=True):
        lengths = [len(re.sub(r"\\\w+|[{}$]", "", cell)) for cell in cells]
        if 'class="row-group"' in source[0]:
            cells, lengths = [f"\\multicolumn{{{len(head)}}}{{l}}{{{cells[0]}}}"], [0]
        for i in (i for i, length in enumerate(lengths) if length > _WIDEST):
            columns[i] = "p{20em}"
        lines += 1 + max(lengths) // _WIDEST
        pages.setdefault((lines - 1) // _LINES_ON_A_PAGE, []).append(_line(cells))
    first = f"\\caption{{{caption.translate(_ESCAPES)}}}\\label{{tab:{name}}}"
    later = f"Table~\\ref{{tab:{name}}}, continued\\par"
    floats = (
        _FLOAT % (later if number else first, "".join(columns), _line(head), "\n".join(page))
        for number, page in pages.items()
    )
    return "% Needs \\usepackage{booktabs, graphicx}\n" + "".join(floats)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _from_markdown(cell: str) -> str:
    (inline,) = _PARSER.parseInline(cell)
    return "".join(
        token.content.translate(_ESCAPES)
        if token.type == "text"
        else _MARKS.get(token.content or token.type, "")
        for token in inline.children or ()
    )
