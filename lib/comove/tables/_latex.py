"""Write a table for LaTeX, with the digits and marks that the page shows."""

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
_ROWS_ON_A_PAGE = 36
# A column with more characters than this is set as paragraphs.
_WIDEST = 45


def latex_table(rows: list[list[str]], labels: int, caption: str, name: str) -> str:
    """Return a numbered table. `rows` holds Markdown, and its first `labels` columns are text."""
    head, *body = [list(map(_from_markdown, row)) for row in rows]
    is_group = ['class="row-group"' in row[0] for row in rows[1:]]
    plain = [row for row, skipped in zip(body, is_group, strict=True) if not skipped]
    is_wide = [max(map(len, column)) > _WIDEST for column in zip(head, *plain, strict=True)]
    columns = "".join(
        f"p{{{0.6 / sum(is_wide):.2f}\\linewidth}}" if wide else "l" if i < labels else "r"
        for i, wide in enumerate(is_wide)
    )
    heading = [r"\toprule", _line(head), r"\midrule"]
    lines = [
        _line([f"\\multicolumn{{{len(head)}}}{{l}}{{{row[0]}}}"] if spans else row)
        for row, spans in zip(body, is_group, strict=True)
    ]
    title = f"\\caption{{{caption.translate(_ESCAPES)}}}\\label{{tab:{name}}}"
    if len(body) > _ROWS_ON_A_PAGE or any(is_wide):
        packages = "booktabs, longtable"
        opening = [
            r"{\footnotesize\setlength{\tabcolsep}{3pt}",
            f"\\begin{{longtable}}{{{columns}}}",
            *[_line([title]), *heading, r"\endfirsthead", *heading, r"\endhead"],
        ]
        closing = [r"\end{longtable}}"]
    else:
        packages = "booktabs, graphicx"
        shrunk_to_fit = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
        opening = [r"\begin{table}[htbp]", r"\centering", title, shrunk_to_fit]
        opening += [f"\\begin{{tabular}}{{{columns}}}", *heading]
        closing = [r"\end{tabular}}", r"\end{table}"]
    preamble = f"% Needs \\usepackage{{{packages}}}"
    return "\n".join([preamble, *opening, *lines, r"\bottomrule", *closing, ""])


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
