"""Run a chapter once for each value of a parameter, and set the results side by side."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from comove._base.errors import InputError
from comove._base.markup import REDUCED, spreadsheet_text
from comove._compute.parallel import worker_count
from comove.publish.destination import replace, staging
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.export.single_page import standalone
from comove.publish.myst import Role, blocks, markdown_cells, replace_inline, roles
from comove.publish.pages.tailoring import for_this_run
from comove.publish.site import check_settings, render_alone, run_for_a_paper
from comove.publish.sources import Book

# One value: a list in brackets, or else all up to the next comma.
_VALUE = re.compile(r"\s*(\[[^\]]*\]|[^,]*?)\s*(?:,|$)")
_IN_THE_TEXT = "Numbers in the text."
_COLUMNS = ["setting", "result", "caption", "row", "column", "value", "run"]
_MOST_UNFOLDED = 30


def sweep_chapter(
    book: Book,
    name: str,
    given: Sequence[tuple[str, str]],
    swept: tuple[str, str],
    out: Path,
    profile: str | None,
    jobs: int | None,
    recompute: bool = False,
) -> tuple[Path, Path]:
    """Write ``out/sweep/NAME``, and return its page and its CSV; `swept` is as typed."""
    parameter, text = swept
    values = [value for value in _VALUE.findall(text) if value]
    if len(values) < 2 or len(set(values)) < len(values):
        raise InputError(f"--sweep has {text!r}: give two or more different values, as in 1,2,3.")
    chapters = [
        Chapter.read(*book.chapter(name), profile, [*given, (parameter, value)]) for value in values
    ]
    target = out / "sweep" / chapters[0].name
    workers = worker_count(jobs)
    check_settings(book)
    book.check_outside(target)
    with staging(target) as scratch:
        done = run_for_a_paper(chapters, workers, recompute)
        runs = dict(zip(values, done, strict=True))
        finished = scratch / "finished"
        finished.mkdir()
        links = {}
        for number, (value, each) in enumerate(runs.items(), 1):
            render_alone(book, each, scratch / str(number)).rename(finished / f"run-{number}")
            links[value] = f"run-{number}/notebooks/{each.chapter.name}.html"
        results = _results_of(runs)
        _write_csv(results, parameter, finished / "results.csv")
        page = _comparison_page(results, parameter, runs, links)
        (finished / "index.html").write_text(page, encoding="utf-8", errors="replace")
        site = replace(target, finished, scratch)
    return site / "index.html", site / "results.csv"


def _results_of(runs: Mapping[str, Executed]) -> pd.DataFrame:
    """Return one row for each run's ``setting`` and each ``value`` that the run shows."""
    rows = []
    for setting, done in runs.items():
        size = REDUCED if done.run["is_reduced"] else "Full size"
        found = [*_table_cells(done), *_numbers_in_text(done)]
        rows += [(setting, *each, size) for each in found]
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


def _write_csv(results: pd.DataFrame, parameter: str, path: Path) -> None:
    """Write the results, with the settings under the parameter's name."""
    table = results.drop(columns="caption").assign(setting=results["setting"].map(_as_number))
    safe = table.map(spreadsheet_text).rename(columns={"setting": parameter})
    safe.to_csv(path, index=False, encoding="utf-8-sig", errors="replace")


def _comparison_page(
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
    # A number in the text is matched by its name, and labelled by the first run's sentence.
    keys = ["column"] if block["result"].iloc[0] == "text" else ["row", "column"]
    labels = shown.drop_duplicates(keys)[["row", "column"]]
    wide = shown.drop_duplicates([*keys, "setting"]).pivot(
        index=keys, columns="setting", values="value"
    )
    table = labels.join(wide.reindex(columns=settings), on=keys).fillna("–")
    differs = table[settings].nunique(axis=1) > 1
    return table[differs].rename(columns={"row": "Row", "column": "Value"})


def _table_cells(done: Executed) -> Iterator[tuple[str, str, str, str, object]]:
    """Yield our own values. A row is named by the fewest leading columns that tell it apart."""
    for output in done.events("table"):
        table = pd.DataFrame(output["rows"], columns=output["columns"], dtype=object)
        table = table.where(table.notna(), "")
        labels = table.map(str)
        width = 1
        while width < table.shape[1] - 1 and labels.iloc[:, :width].duplicated().any():
            width += 1
        for i, row in table.iterrows():
            label = ", ".join(labels.iloc[i, :width])
            for column, value in row.iloc[width:].items():
                if not column.endswith("(published)"):
                    yield output["name"], output["caption"], label, column, _as_number(value)


def _numbers_in_text(done: Executed) -> Iterator[tuple[str, str, str, str, object]]:
    """Yield each glued value that the prose shows, with its sentence as the name of its row."""
    values = {output["name"]: output["value"] for output in done.events("number")}
    found = (block for cell in markdown_cells(for_this_run(done)) for block in blocks(cell.source))
    prose = "\n\n".join(block.body for block in found if block.kind == "prose")
    for sentence in re.split(r"(?<=[.?!])\s+|\n\n", prose):
        glued = [
            role.target.partition(":")[0] for role in roles(sentence) if role.name == "glue:text"
        ]
        plain = replace_inline(" ".join(sentence.split()), _as_label)
        for name in filter(values.__contains__, glued):
            yield "text", _IN_THE_TEXT, plain, name, _as_number(values.pop(name))


def _as_label(role: Role) -> str:
    """Write a glued value as its name in brackets, and any other role as its words."""
    if role.name == "glue:text":
        return f"[{role.target.partition(':')[0]}]"
    return role.title or role.target


def _as_number(value: object) -> object:
    """Return the number that a value spells, as the book writes numbers, or else the value."""
    plain = str(value).replace("−", "-")
    if re.fullmatch(r"-?(\d{1,3}(,\d{3})+|\d+)", plain):
        return int(plain.replace(",", ""))
    if re.fullmatch(r"-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?(e[-+]?\d+)?", plain):
        return float(plain.replace(",", ""))
    return value


def _as_text(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) and abs(value) < 1e4 else str(value)
