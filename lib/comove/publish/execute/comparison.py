"""Gather every table and every number in the text from several runs of a chapter."""

import base64
import html
import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from comove._base.markup import REDUCED, spreadsheet_text
from comove.publish.execute.executed import Executed
from comove.publish.export.single_page import standalone
from comove.publish.myst import glued_values

_TABLE = re.compile(r"(?s):::\{table\} ([^\n]*)\n:name: ([\w-]+)\n.*;base64,([\w+/=]*)")
_GLUE = re.compile(r"\{glue:text\}`(\w+)[^`]*`")
_OTHER_ROLE = re.compile(r"\{[\w:]+\}`([^`<]*)[^`]*`")
_IN_THE_TEXT = "Numbers in the text."
_COLUMNS = ["setting", "result", "caption", "row", "column", "value", "run"]
_MOST_UNFOLDED = 30


def results_of(runs: Mapping[str, Executed]) -> pd.DataFrame:
    """Return one row for each run's ``setting`` and each ``value`` that the run shows."""
    rows = []
    for setting, done in runs.items():
        size = REDUCED if done.run["is_reduced"] else "Full size"
        found = [*_table_cells(done.notebook), *_numbers_in_text(done.notebook)]
        rows += [(setting, *each, size) for each in found]
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


def write_csv(results: pd.DataFrame, parameter: str, path: Path) -> None:
    """Write the results, with the settings under the parameter's name."""
    table = results.drop(columns="caption").assign(setting=results["setting"].map(_as_number))
    safe = table.map(spreadsheet_text).rename(columns={"setting": parameter})
    safe.to_csv(path, index=False, encoding="utf-8-sig", errors="replace")


def comparison_page(
    results: pd.DataFrame, parameter: str, runs: Mapping[str, Executed], links: Mapping[str, str]
) -> str:
    """Return a page with a column for each run, and a row for each value that they differ in."""
    first = next(iter(runs.values()))
    headings = {setting: f"{parameter} = {setting}" for setting in runs}
    mark = f"{REDUCED}. " if any(done.run["is_reduced"] for done in runs.values()) else ""
    pages = ", ".join(f'<a href="{links[k]}">{html.escape(headings[k])}</a>' for k in runs)
    parts = [
        f"<p><b>{mark}</b>Each run has a page of its own: {pages}. Below are the results that "
        'differ between them. <a href="results.csv">The CSV</a> has all of them, unrounded.</p>'
    ]
    same = []
    for _, block in results.groupby("result", sort=False):
        caption = re.split(r"(?<=\.) (?=\[Published)", block["caption"].iloc[0])[0]
        table = _side_by_side(block, list(runs)).rename(columns=headings)
        if table.empty:
            same.append(f"<li>{html.escape(caption)}</li>")
            continue
        state = " open" if len(table) <= _MOST_UNFOLDED else ""
        summary = f"<summary>{html.escape(mark + caption)}</summary>"
        grid = table.to_html(border=0, index=False, justify="left")
        parts.append(f'<details{state}>{summary}<div class="output">{grid}</div></details>')
    if same:
        parts.append(f"<h2>The same in every run</h2><ul>{''.join(same)}</ul>")
    title = f"The chapter {first.chapter.name}, for each value of {parameter}"
    return standalone(title, "\n".join(parts), "sweep")


def _side_by_side(block: pd.DataFrame, settings: list[str]) -> pd.DataFrame:
    shown = block.assign(value=block["value"].map(_as_text))
    # A row is known by its name. Its words are those of the first run that has it.
    keys = ["column"] if block["result"].iloc[0] == "text" else ["row", "column"]
    labels = shown.drop_duplicates(keys)[["row", "column"]]
    wide = shown.drop_duplicates([*keys, "setting"]).pivot(
        index=keys, columns="setting", values="value"
    )
    table = labels.join(wide.reindex(columns=settings), on=keys).fillna("–")
    differs = table[settings].nunique(axis=1) > 1
    return table[differs].rename(columns={"row": "Row", "column": "Value"})


def _table_cells(notebook: NotebookNode) -> Iterator[tuple[str, str, str, str, object]]:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            found = _TABLE.search(output.get("data", {}).get("text/markdown", ""))
            if not found:
                continue
            caption = re.sub(r"\\(.)", r"\1", found[1]).removeprefix(f"{REDUCED}. ")
            content = io.BytesIO(base64.b64decode(found[3]))
            table = pd.read_csv(content, dtype=str, keep_default_na=False, encoding="utf-8-sig")
            table = table.map(_unguarded).rename(columns=_unguarded)
            for row, column, value in _cells(table):
                yield found[2], caption, row, column, value


def _cells(table: pd.DataFrame) -> Iterator[tuple[str, str, object]]:
    """Yield our own values. A row is named by the fewest leading columns that tell it apart."""
    width = 1
    while width < table.shape[1] - 1 and table.iloc[:, :width].duplicated().any():
        width += 1
    for _, row in table.iterrows():
        label = ", ".join(row.iloc[:width])
        for column, text in row.iloc[width:].items():
            if text != REDUCED and not column.endswith("(published)"):
                yield label, column, _as_number(text)


def _numbers_in_text(notebook: NotebookNode) -> Iterator[tuple[str, str, str, str, object]]:
    """Yield each glued value that the prose shows, with its sentence as the name of its row."""
    values = glued_values(notebook)
    prose = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    seen = set()
    for sentence in re.split(r"(?<=[.?!])\s+|\n\n", prose):
        plain = _OTHER_ROLE.sub(r"\1", _GLUE.sub(r"[\1]", " ".join(sentence.split())))
        for name in _GLUE.findall(sentence):
            if name in values and name not in seen:
                seen.add(name)
                yield "text", _IN_THE_TEXT, plain, name, _as_number(values[name])


def _unguarded(text: str) -> str:
    """Take off the apostrophe that kept a download's text from running as a formula."""
    return text[1:] if text and spreadsheet_text(text[1:]) == text else text


def _as_number(text: str) -> object:
    """Return the number that a text spells, as the book writes numbers, or else the text."""
    plain = text.replace("−", "-")
    if re.fullmatch(r"-?(\d{1,3}(,\d{3})+|\d+)", plain):
        return int(plain.replace(",", ""))
    if re.fullmatch(r"-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?(e[-+]?\d+)?", plain):
        return float(plain.replace(",", ""))
    return text


def _as_text(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) and abs(value) < 1e4 else str(value)
