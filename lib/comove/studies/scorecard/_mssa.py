"""The results of Silva, Hassani and Heravi (2018), under their own protocol."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comove.datasets import published
from comove.studies import industries
from comove.studies import leading_indicators as study
from comove.studies.scorecard._claim import Claims, Finding, Work, listed, real

CLAIMS = Claims("Silva et al.")
_TABLES = {"industries-uk": 3, "industries-de": 4, "industries-fr": 5}


def _wins(table: pd.DataFrame) -> float:
    return float(study.scores(table).loc["MSSA > SSA", "share"])


class Published:
    """The paper's numbers, by data set."""

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: published(f"silva-table-{number}") for name, number in _TABLES.items()}

    @cached_property
    def wins(self) -> pd.Series:
        scores = published("silva-scores").set_index(["comparison", "dataset"])["score"]
        return scores["MSSA > SSA"] / len(self.tables["industries-uk"])

    @cached_property
    def ratios(self) -> pd.DataFrame:
        rows = published("silva-averages").set_index(["row", "dataset"]).sort_index()
        return rows.loc["Overall average"].loc[list(_TABLES), ["ratio-R", "ratio-V"]]

    @cached_property
    def unit_roots(self) -> pd.Series:
        return published("silva-table-1").set_index(["dataset", "series"])["seasonal_unit_root"]

    @cached_property
    def breaks(self) -> pd.DataFrame:
        rows = published("silva-table-2")
        return rows.assign(**{"break": pd.PeriodIndex(rows["break"], freq="M")})


@dataclass
class Ours(Published):
    """The same, as the chapters compute them."""

    work: Work

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        return {data.name: data.frame for data in real(*industries.samples())}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        step, n_jobs = self.work.window_step, self.work.n_jobs
        return {
            name: study.paper_table(
                study.compare(study.search(frame, window_step=step, n_jobs=n_jobs))
            )
            for name, frame in self.frames.items()
        }

    @cached_property
    def wins(self) -> pd.Series:
        return pd.Series({name: _wins(table) for name, table in self.tables.items()})

    @cached_property
    def ratios(self) -> pd.DataFrame:
        rows = {name: study.averages(table).iloc[-1] for name, table in self.tables.items()}
        return pd.DataFrame(rows).T[["ratio-R", "ratio-V"]]

    @cached_property
    def unit_roots(self) -> pd.Series:
        described = {name: industries.describe(frame) for name, frame in self.frames.items()}
        return pd.concat(described)["seasonal_unit_root"]

    @cached_property
    def breaks(self) -> pd.DataFrame:
        return pd.concat(industries.breaks(f).assign(dataset=k) for k, f in self.frames.items())


@CLAIMS.add(
    "MSSA with a partner industry beats SSA in over 70% of the cases.",
    "Under the paper's protocol it does so in each of the UK, Germany and France.",
    "leading-scores",
)
def mssa_wins(found: Published) -> Finding:
    return Finding(found.wins > 0.7, listed(found.wins, ".0%"))


@CLAIMS.add(
    "MSSA's average error is 6% to 11% lower than SSA's.",
    "Under the paper's protocol the ratio of average errors is at most 0.95, for each country and "
    "method.",
    "leading-averages",
)
def size_of_gain(found: Published) -> Finding:
    low, high = found.ratios.min(axis=None), found.ratios.max(axis=None)
    return Finding(found.ratios <= 0.95, f"{low:.2f} to {high:.2f}")


@CLAIMS.add(
    "Many of MSSA's gains over SSA are significant.",
    "At least half as many ratios earn a star as in the paper, in each country. Stars are shown.",
    "leading-stars",
)
def gains_are_significant(found: Published) -> Finding:
    ours, theirs = (
        np.array([t.filter(like="significant").sum(axis=None) for t in each.tables.values()])
        for each in (found, Published())
    )
    return Finding(2 * ours >= theirs, listed(ours, ".0f"))


@CLAIMS.add(
    "No one form of SSA or MSSA is best for every industry and horizon.",
    "More than one of the four has a least error, in each country.",
    "leading-winners",
)
def no_best_model(found: Published) -> Finding:
    return Finding([t[study.MODELS].idxmin(axis=1).nunique() > 1 for t in found.tables.values()])


@CLAIMS.add(
    "MSSA's search names each industry's best partner.",
    "It names the published one, for each target.",
    "leading-partners",
)
def same_partners(found: Published) -> Finding:
    ours, theirs = (
        pd.concat({k: t.groupby("target")["partner"].first() for k, t in each.tables.items()})
        for each in (found, Published())
    )
    return Finding(ours == theirs)


@CLAIMS.add(
    "The same industry in another country does not help MSSA as a partner.",
    "With such partners MSSA wins at most half of the cases, in each country.",
    "leading-abroad",
    published="Not shown",
)
def no_gain_abroad(found: Ours) -> Finding:
    work = found.work
    rows = study.across_countries(found.frames, window_step=work.window_step, n_jobs=work.n_jobs)
    countries = rows.groupby("country", sort=False)
    wins = np.array([_wins(study.paper_table(study.compare(own))) for _, own in countries])
    return Finding(wins <= 0.5, listed(wins, ".0%"))


@CLAIMS.add(
    "Seven of the 24 industries' series have a seasonal unit root.",
    "The OCSB test finds one, in each of those seven.",
    "industries-ocsb-table",
)
def seasonal_unit_roots(found: Published) -> Finding:
    theirs = Published().unit_roots
    return Finding(found.unit_roots.loc[theirs.index[theirs]])


@CLAIMS.add(
    "The 24 industries' series break at the published dates.",
    "The Bai-Perron method finds a break within three months, for each date.",
    "industries-breaks",
)
def break_dates(found: Published) -> Finding:
    theirs = Published().breaks
    pairs = theirs.reset_index().merge(found.breaks, on=["dataset", "series"])
    apart = pairs["break_x"].astype("int64") - pairs["break_y"].astype("int64")
    return Finding(theirs.index.isin(pairs.loc[apart.abs() <= 3, "index"]))
