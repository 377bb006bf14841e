"""Tables whose rows link to their evidence: the scorecard, and the index of exhibits."""

import pandas as pd

from comove._base.markup import markdown_text
from comove.tables._table import Table

_TARGETS = {"replicates": "met", "does not": "missed"}
_CLASSES = {"replicates": "yes", "partly": "partly", "depends on": "depends", "does not": "no"}
_DISCREPANCIES = {
    "shown": "Cause of the gap",
    "likely": "Likely cause of the gap",
    "open": "The gap is open",
}


def verdicts(
    claims: pd.DataFrame,
    caption: str,
    name: str,
    *,
    full_run: pd.DataFrame | None = None,
    targets: bool = False,
    gaps: bool = False,
) -> Table:
    """Present claims with their rules, values and verdicts, each linked to its evidence.

    Parameters
    ----------
    claims : DataFrame
        Rows from `comove.studies.scorecard.run`.
    caption, name
        As in `table`.
    full_run : DataFrame, optional
        The stored rows, for a column of their own. One that had another rule is left out.
    targets : bool
        The rows are targets, which are met or missed.
    gaps : bool
        Give the cause of each gap, linked to its section.

    Returns
    -------
    Table
    """
    runs = {"This build": claims}
    data = claims.drop(columns=["evidence", "section", "readings"], errors="ignore")
    if full_run is not None:
        same = full_run.reindex(claims.index)
        runs["Stored full run"] = same = same.where(same["rule"] == claims["rule"], axis=0)
        data = data.join(same[["ours", "verdict"]].add_suffix(" (stored full run)"))
    rows = [["Claim and rule", "Target" if targets else "Published", *runs]]
    for key, row in claims.iterrows():
        claim = f"{_link(row['claim'], row['evidence'])} {_detail(row['rule'])}"
        if gaps and row.get("gap"):
            claim += f" {_discrepancy(row)}"
        found = [_verdict(run.loc[key], targets) for run in runs.values()]
        rows.append([claim, markdown_text(row["published"]), *found])
    return Table(caption, name, data.reset_index(drop=True), rows, len(rows[0]), False)


def counterparts(exhibits: pd.DataFrame, caption: str, name: str) -> Table:
    """Present a paper's tables and figures, each linked to its counterpart in the book.

    Parameters
    ----------
    exhibits : DataFrame
        Rows from ``published("exhibits")``.
    caption, name
        As in `table`.

    Returns
    -------
    Table
    """
    rows = [["In the paper", "In this book"]]
    rows += [[markdown_text(x.exhibit), _link(x.shows, x.label)] for x in exhibits.itertuples()]
    return Table(caption, name, exhibits.reset_index(drop=True), rows, 2, False)


def _link(text: str, label: str) -> str:
    return f"[{markdown_text(text)}](#{markdown_text(label)})"


def _detail(text: object) -> str:
    return f'<span class="detail">{markdown_text(text)}</span>'


def _discrepancy(row: pd.Series) -> str:
    heading = _link(_DISCREPANCIES[row["gap"]], row["section"])
    return f'<span class="detail gap">{heading}. {markdown_text(row["cause"])}</span>'


def _verdict(row: pd.Series, is_target: bool) -> str:
    if pd.isna(row["verdict"]):
        return "–"
    word = _TARGETS.get(row["verdict"], row["verdict"]) if is_target else row["verdict"]
    kind = _CLASSES.get(row["verdict"], "none")
    badge = f'<span class="verdict {kind}">{markdown_text(word)}</span>'
    tally = f"{row['held']:.0f} of {row['cases']:.0f}"
    values = row["ours"] if row["cases"] < 2 or row["ours"] == tally else f"{row['ours']} ({tally})"
    found = [reading["verdict"] for reading in row.get("readings", [])]
    if row["verdict"] == "depends on":
        span = f"It replicates under {found.count('replicates')} of {len(found)} readings."
        if "replicates" not in found:
            partly = found.count("partly")
            span = f"It holds partly under {partly} of {len(found)} readings, and fully under none."
        detail = _detail(f"{span} Under the first: {values}")
        return f"{badge} {markdown_text(row['depends_on'])} {detail}"
    if found and row["verdict"] != "not tested":
        which = "under any of" if row["verdict"] == "does not" else "under each of"
        return f"{badge} {which} {len(found)} readings {_detail(values)}"
    return f"{badge} {_detail(values)}"
