"""The layout of Tables 3 to 5 of Silva, Hassani and Heravi (2018)."""

import pandas as pd

from comove._base.markup import markdown_text
from comove.studies.leading_indicators import MODELS
from comove.tables._table import Table, aligned, published_suffix, with_published
from comove.tables._values import as_text

_KEYS = ["target", "horizon"]


def forecast_errors(
    ours: pd.DataFrame,
    caption: str,
    name: str,
    *,
    published: pd.DataFrame | None = None,
    folded: bool = False,
) -> Table:
    """Present four models' errors by target and horizon, with the partners and ratios.

    The least error of a row is bold, an MSSA error carries its lag as a subscript, and a star
    marks a significant difference.

    Parameters
    ----------
    ours : DataFrame
        From `comove.studies.leading_indicators.paper_table`.
    caption, name, folded
        As in `table`.
    published : DataFrame, optional
        One of the paper's tables, from `comove.datasets.published`.

    Returns
    -------
    Table
    """
    frame = ours.set_index(_KEYS)
    theirs = aligned(None if published is None else published.set_index(_KEYS), frame)
    rows = [["Target", "*h*", *MODELS, "Ratio R", "Ratio V"]]
    for target, block in frame.groupby("target", sort=False):
        published_rows = theirs.loc[block.index]
        # The partner serves every horizon, so it has a row of its own above them.
        heading = (
            f'<span class="row-group"><strong>{markdown_text(target)}</strong> with '
            f"{markdown_text(block['partner'].iloc[0])}"
            f"{published_suffix(next(iter(published_rows['partner'].dropna()), None))}</span>"
        )
        rows.append([heading, *[""] * (len(rows[0]) - 1)])
        for key, row in block.iterrows():
            rows.append(["", str(key[1]), *_cells(row, published_rows.loc[key])])
    return Table(caption, name, with_published(frame, theirs), rows, 1, folded)


def _cells(ours: pd.Series, theirs: pd.Series) -> list[str]:
    cells = []
    for model in MODELS:
        text = as_text(ours[model])
        if ours[model] == ours[MODELS].min():
            text = f"<strong>{text}</strong>"
        if model.startswith("HMSSA"):
            text += f"<sub>{ours[f'lag-{model[-1]}']}</sub>"
        cells.append(text + published_suffix(theirs[model]))
    for letter in "RV":
        ratio, significant = f"ratio-{letter}", f"significant-{letter}"
        star, their_star = (
            "*" if pd.notna(row[significant]) and row[significant] else "" for row in (ours, theirs)
        )
        text = markdown_text(as_text(ours[ratio]) + star)
        cells.append(text + published_suffix(theirs[ratio], mark=their_star))
    return cells
