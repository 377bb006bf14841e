"""Compare our search for leading indicators with the published Tables 3 to 5, cell by cell."""

import pandas as pd

from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove.studies import leading_indicators
from comove.studies._steps.indicator_search import CELL

__all__ = ["standings", "stars", "with_partners"]


def with_partners(searched: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Keep a search's rows for each target alone, and with the partner that a table names.

    `searched` comes from `leading_indicators.search`. `table` has a ``target`` and its ``partner``
    in each row, as a published table does.
    """
    named = _named(searched, table)
    is_named = searched["partner"] == searched["target"].map(named)
    return searched[searched["lag"].isna() | is_named]


def standings(searched: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Return where each partner that a table names stands in our search.

    The arguments are those of `with_partners`. There is one row per target: the ``place`` of its
    named partner, where 1 is the best, and the shares by which the total RMSE exceeds the least
    with the ``named`` partner, with the ``runner_up``, and with the ``median`` partner.
    """
    named = _named(searched, table)
    rows = {}
    for target, ratios in leading_indicators.partner_ratios(searched).iterrows():
        excess = ratios.dropna() / ratios.min() - 1
        rows[target] = {
            "place": int(excess.rank(method="min")[named[target]]),
            "named": excess[named[target]],
            "runner_up": excess.drop(excess.idxmin()).min(),
            "median": excess.median(),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("target")


def stars(compared: pd.DataFrame, table: pd.DataFrame, tests: str = "both") -> pd.DataFrame:
    """Mark the significant ratios of `leading_indicators.compare`, beside those of a table.

    The table is a published one, or from `leading_indicators.paper_table`. `tests` says which of
    the Diebold-Mariano and KSPA tests must reject at 10%: "both", "either" or "DM".

    There is one row for each ``target``, ``horizon`` and ``method`` that the two share, with our
    ``ratio`` and ``star``, and the table's ``their_ratio`` and ``their_star``.
    """
    by_dm = compared["dm_p"] < leading_indicators.LEVEL
    by_kspa = compared["kspa_p"] < leading_indicators.LEVEL
    rules = {"both": by_dm & by_kspa, "either": by_dm | by_kspa, "DM": by_dm}
    ours = compared[[*CELL, "ratio"]].assign(star=rules[one_of("tests", tests, tuple(rules))])
    theirs = pd.concat(
        table[["target", "horizon"]].assign(
            method=method,
            their_ratio=table[f"ratio-{letter}"],
            their_star=table[f"significant-{letter}"],
        )
        for method, letter in leading_indicators.LETTERS.items()
    )
    return ours.merge(theirs, on=CELL)


def _named(searched: pd.DataFrame, table: pd.DataFrame) -> pd.Series:
    named = table.groupby("target")["partner"].first()
    for target, rows in searched.groupby("target"):
        if named.get(target) not in set(rows["partner"].dropna()):
            raise InputError(
                f"The table names no partner of {target!r} that the search tried: pass a search "
                "and a table of the same series."
            )
    return named
