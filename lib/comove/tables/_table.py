"""A table that is numbered in the book and readable in Jupyter."""

import base64
import html
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import pandas as pd
from markdown_it import MarkdownIt

from comove._base.errors import InputError
from comove._base.markup import REDUCED, markdown_text, spreadsheet_text, structured_output
from comove.tables._latex import latex_table
from comove.tables._values import as_json, as_text, to_significant


@dataclass(frozen=True, eq=False)
class Table:
    """What this package's functions return. It shows itself as a cell's last value.

    Attributes
    ----------
    caption : str
        Plain text.
    name : str
        The label by which a page refers to it.
    data : DataFrame
        The unrounded values, as in the CSV download.
    """

    caption: str
    name: str
    data: pd.DataFrame = field(repr=False)
    _rows: list[list[str]] = field(repr=False)  # of Markdown, the headings first
    _labels: int = field(repr=False)  # how many columns are aligned left
    _folded: bool = field(repr=False)
    _is_reduced: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9-]+", self.name):
            raise InputError(f"name is {self.name!r}: use lower-case letters, digits and hyphens.")

    def _repr_mimebundle_(self, **_options: object) -> dict[str, str]:
        """Return MyST for the book, HTML for Jupyter, and the data and files for a build."""
        data = structured_output(
            "table",
            name=self.name,
            caption=self._plain_caption(),
            columns=list(map(str, self.data.columns)),
            rows=[list(map(as_json, row)) for row in self.data.itertuples(index=False, name=None)],
            csv=self._csv(),
            latex=latex_table(self._rows, self._labels, self._shown_caption(), self.name),
        )
        return {"text/markdown": self._repr_markdown_(), "text/html": self._repr_html_(), **data}

    def _repr_markdown_(self) -> str:
        caption = markdown_text(self._shown_caption())
        directive = f":::{{table}} {caption}\n:name: {self.name}\n\n{self._pipe_table()}\n:::"
        return self._wrap(directive)

    def _repr_html_(self) -> str:
        page = self._wrap(f"Table: {markdown_text(self._shown_caption())}\n\n{self._pipe_table()}")
        return MarkdownIt().enable("table").render(page)

    def _shown_caption(self) -> str:
        return f"{REDUCED}. {self._plain_caption()}" if self._is_reduced else self._plain_caption()

    def _plain_caption(self) -> str:
        """Leave out the key to the published values when there are none, as on stand-in data."""
        has_any = any('class="published"' in cell for row in self._rows for cell in row)
        return self.caption if has_any else re.sub(r" \[Published [^\]]*\]$", "", self.caption)

    def _pipe_table(self) -> str:
        head, *body = self._rows
        rule = [":--" if i < self._labels else "--:" for i in range(len(head))]
        return "\n".join(f"| {' | '.join(row)} |" for row in [head, rule, *body])

    def _wrap(self, content: str) -> str:
        """Add the download link, and fold a long table away."""
        content = f"{content}\n\n{self._download()}"
        if not self._folded:
            return content
        first_clause = re.split(r"[.:,](?: |$)", self.caption)[0]
        subject = html.escape(" ".join(first_clause.split()))
        summary = f"<summary>{subject}: {len(self.data)} rows</summary>"
        return f'<details class="long-table">\n{summary}\n\n{content}\n</details>'

    def _csv(self) -> str:
        safe = self.data.map(spreadsheet_text).rename(columns=spreadsheet_text)
        if self._is_reduced:
            safe.insert(safe.shape[1], "Run", REDUCED, allow_duplicates=True)
        return str(safe.to_csv(index=False, lineterminator="\n"))

    def _download(self) -> str:
        file = f"{self.name}-reduced.csv" if self._is_reduced else f"{self.name}.csv"
        payload = base64.b64encode(self._csv().encode("utf-8-sig")).decode()
        link = f'<a download="{file}" href="data:text/csv;base64,{payload}">Download as CSV</a>'
        return f'<p class="download">{link}</p>'


def table(
    frame: pd.DataFrame,
    caption: str,
    name: str,
    *,
    digits: int | Mapping[Hashable, int] = 2,
    published: pd.DataFrame | None = None,
    errors: pd.DataFrame | None = None,
    folded: bool = False,
    significant: int | None = None,
) -> Table:
    """Present a DataFrame, with published values in brackets beside ours.

    Parameters
    ----------
    frame : DataFrame
        Its index labels the rows, under the index's names.
    caption : str
        Plain text.
    name : str
        A label for cross-references: lower-case letters, digits and hyphens.
    digits : int or dict
        Decimals for every float, or by column with 2 for those not named.
    published : DataFrame, optional
        Matched to `frame` by row and column label.
    errors : DataFrame, optional
        Standard errors of our values, matched in the same way.
    folded : bool
        Show the table closed until the reader opens it.
    significant : int, optional
        Show each float to so many significant digits instead, for rows in different units.

    Returns
    -------
    Table

    Examples
    --------
    >>> import pandas as pd
    >>> import comove as cm
    >>> errors = pd.DataFrame({"RMSE": [4.0, 5.5]}, index=["SSA", "Naive"])
    >>> cm.tables.table(errors, "Forecast errors.", "errors").data.shape
    (2, 2)
    """
    if not isinstance(frame, pd.DataFrame) or frame.columns.has_duplicates:
        raise InputError("frame must be a DataFrame whose columns each have a name of their own.")
    theirs = aligned(published, frame)
    errors = aligned(errors, frame)
    places = dict.fromkeys(frame, 2 if isinstance(digits, Mapping) else digits)
    places |= digits if isinstance(digits, Mapping) else {}
    labels = ["" if label is None else label for label in frame.index.names]
    rows = [[markdown_text(heading) for heading in [*labels, *frame.columns]]]
    above: tuple[Hashable, ...] = ()
    for i, keys in enumerate(frame.index.to_frame().itertuples(index=False, name=None)):
        # An outer label is written only where it changes.
        row = [
            "" if depth < len(keys) and keys[:depth] == above[:depth] else markdown_text(key)
            for depth, key in enumerate(keys, 1)
        ]
        for column, decimals in places.items():
            value = frame[column].iloc[i]
            if significant is not None and isinstance(value, float):
                ours = markdown_text(to_significant(value, significant or 1))
            else:
                ours = markdown_text(as_text(value, decimals))
            if pd.notna(error := errors[column].iloc[i]):
                ours += f'<span class="standard-error"> ±{as_text(float(error), decimals)}</span>'
            row.append(ours + published_suffix(theirs[column].iloc[i], decimals))
        rows.append(row)
        above = keys
    extra = errors.dropna(axis=1, how="all").add_suffix(" (standard error)")
    data = with_published(pd.concat([frame, extra], axis=1), theirs)
    return Table(caption, name, data, rows, len(labels), folded)


def numbered(page: str, number: str) -> str:
    """Put a table's number, such as "Table 5.1", before the caption in its HTML."""
    return page.replace("<p>Table: ", f"<p><strong>{number}.</strong> ", 1)


def aligned(published: pd.DataFrame | None, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the published values in the shape of `frame`, missing where there are none."""
    if published is None or published.empty:
        return pd.DataFrame(index=frame.index, columns=frame.columns)
    if published.index.has_duplicates:
        raise InputError("The values to set beside ours repeat a row's label: keep one of each.")
    return published.astype(object).reindex(index=frame.index, columns=frame.columns)


def published_suffix(value: object, digits: int = 2, mark: str = "") -> str:
    """Return the Markdown that follows our value with a published one, if there is one."""
    if not isinstance(value, list | tuple) and pd.isna(value):
        return ""
    return f' <span class="published">{markdown_text(f"[{as_text(value, digits)}{mark}]")}</span>'


def with_published(frame: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Return both sets of values in one flat frame."""
    extra = theirs.dropna(axis=1, how="all").add_suffix(" (published)")
    return pd.concat([frame, extra], axis=1).reset_index(allow_duplicates=True)
