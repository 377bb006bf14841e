"""The results of Silva, Hassani and Heravi (2018), under their own protocol."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from comove import stats
from comove.datasets import published
from comove.studies import industries, leading_gaps
from comove.studies import leading_indicators as study
from comove.studies.scorecard._claim import Choice, Claims, Finding, Gap, Scale, Work, listed, real

CLAIMS = Claims("Silva et al.")
_TABLES = {"industries-uk": 3, "industries-de": 4, "industries-fr": 5}
_RATIOS = ["ratio-R", "ratio-V"]

# Each answer to an open question, and what it sets. The book's own comes first.
_OURS, _MONTH_AHEAD, _PUBLISHED = (
    "our partners",
    "best partners a month ahead",
    "published partners",
)
_VARIANCES = {"Bartlett's weights": "acf", "old floor": "floor"}
_TESTS = {"both tests": "both", "either test": "either"}
_MARGINS = {"the very best": 0.0, "within 5% of the best": 0.05}
_REGRESSIONS = {"current regression": "current", "old regression": "old"}

_PARTNERS = Choice("partners", "how the partners are named", (_OURS, _MONTH_AHEAD, _PUBLISHED))
_FORM = Choice("form", "levels or logarithms", ("levels", "logarithms"))
_LARGER_GAIN = Gap(
    "shown",
    "Our search names other partners, which do better on our data. With the published partners, "
    "the wins and the gain come close to the published ones.",
    "leading-wins-gap",
)

Tables = dict[str, pd.DataFrame]


def _wins(table: pd.DataFrame) -> float:
    return float(study.scores(table).loc["MSSA > SSA", "share"])


def _least_mssa(table: pd.DataFrame) -> pd.Series:
    return table[["HMSSA-R", "HMSSA-V"]].min(axis=1)


class Published:
    """The paper's numbers, by data set. They are the same under every reading."""

    @cached_property
    def printed(self) -> Tables:
        return {name: published(f"silva-table-{number}") for name, number in _TABLES.items()}

    def tables(self, partners: str = _OURS) -> Tables:
        return self.printed

    def wins(self, partners: str) -> pd.Series:
        scores = published("silva-scores").set_index(["comparison", "dataset"])["score"]
        return scores["MSSA > SSA"] / len(self.printed["industries-uk"])

    def ratios(self, partners: str) -> pd.DataFrame:
        rows = published("silva-averages").set_index(["row", "dataset"]).sort_index()
        return rows.loc["Overall average"].loc[list(_TABLES), _RATIOS]

    def stars(self, tests: str, variance: str, partners: str) -> pd.Series:
        rows = pd.concat(self.printed).set_index("horizon")
        return rows.filter(like="significant").sum(axis=1).groupby("horizon").sum()

    def unit_roots(self, regression: str, form: str) -> pd.Series:
        return published("silva-table-1").set_index(["dataset", "series"])["seasonal_unit_root"]


@dataclass
class Ours(Published):
    """The same, as the chapters compute them."""

    work: Work
    _compared: dict[tuple[str, str], Tables] = field(default_factory=dict, init=False)

    @cached_property
    def frames(self) -> Tables:
        return {data.name: data.frame for data in real(*industries.samples())}

    @cached_property
    def searched(self) -> Tables:
        step, n_jobs = self.work.window_step, self.work.n_jobs
        return {
            name: study.search(frame, window_step=step, n_jobs=n_jobs)
            for name, frame in self.frames.items()
        }

    @cached_property
    def foreign(self) -> Tables:
        step, n_jobs = self.work.window_step, self.work.n_jobs
        rows = study.across_countries(self.frames, window_step=step, n_jobs=n_jobs)
        countries = rows.groupby("country", sort=False)
        return {str(name): study.paper_table(study.compare(own)) for name, own in countries}

    def in_form(self, form: str) -> Tables:
        if form == "levels":
            return self.frames
        return {name: frame.apply(np.log) for name, frame in self.frames.items()}

    def compared(self, partners: str, variance: str = "acf") -> Tables:
        if (partners, variance) not in self._compared:
            self._compared[partners, variance] = {
                name: study.compare(self._narrowed(name, partners), variance=variance)
                for name in self.searched
            }
        return self._compared[partners, variance]

    def _narrowed(self, name: str, partners: str) -> pd.DataFrame:
        rows = self.searched[name]
        if partners == _OURS:
            return rows
        if partners == _PUBLISHED:
            return leading_gaps.with_partners(rows, self.printed[name])
        return leading_gaps.with_partners(rows, study.compare(rows[rows["horizon"] == 1]))

    def tables(self, partners: str = _OURS) -> Tables:
        return {name: study.paper_table(cells) for name, cells in self.compared(partners).items()}

    def wins(self, partners: str) -> pd.Series:
        return pd.Series({name: _wins(table) for name, table in self.tables(partners).items()})

    def ratios(self, partners: str) -> pd.DataFrame:
        rows = {k: study.averages(table).iloc[-1] for k, table in self.tables(partners).items()}
        return pd.DataFrame(rows).T[_RATIOS]

    def stars(self, tests: str, variance: str, partners: str) -> pd.Series:
        cells = pd.concat(
            leading_gaps.stars(compared, self.printed[name], _TESTS[tests])
            for name, compared in self.compared(partners, _VARIANCES[variance]).items()
        )
        return cells.groupby("horizon")["star"].sum()

    def unit_roots(self, regression: str, form: str) -> pd.Series:
        def has_root(series: pd.Series) -> bool:
            return stats.ocsb(series, regression=_REGRESSIONS[regression]).seasonal_unit_root

        return pd.concat({k: frame.apply(has_root) for k, frame in self.in_form(form).items()})

    def beyond_margin(self, margin: str, horizons: str) -> pd.Series:
        """Return how much further behind the best each published partner is than the margin."""
        standings = []
        for name, rows in self.searched.items():
            counted = rows if horizons == "all horizons" else rows[rows["horizon"] == 1]
            standings.append(leading_gaps.standings(counted, self.printed[name]))
        return pd.concat(standings)["named"] - _MARGINS[margin]

    def wins_abroad(self, rival: str) -> list[float]:
        if rival == "beating SSA":
            return [_wins(table) for table in self.foreign.values()]
        pairs = zip(self.foreign.values(), self.tables().values(), strict=True)
        return [(_least_mssa(abroad) < _least_mssa(home)).mean() for abroad, home in pairs]

    def months_off(self, form: str) -> pd.Series:
        dates = published("silva-table-2")
        return pd.concat(
            industries.compare_breaks(frame, dates[dates["dataset"] == name])["months_off"]
            for name, frame in self.in_form(form).items()
        )


@CLAIMS.add(
    "MSSA with a partner industry beats SSA in over 70% of the cases.",
    "Under the paper's protocol it does so in each panel of series.",
    "leading-scores",
    choices=[_PARTNERS],
    scale=Scale("Share of the cases that MSSA wins", 0.7),
    gap=_LARGER_GAIN,
    results=lambda found, partners: found.wins(partners),
)
def mssa_wins(wins: pd.Series) -> Finding:
    return Finding(wins > 0.7, listed(wins, ".0%"), wins)


@CLAIMS.add(
    "MSSA's average error is 6% to 11% lower than SSA's.",
    "Under the paper's protocol the ratio of average errors is at most 0.95, for each panel of "
    "series and each method.",
    "leading-averages",
    choices=[_PARTNERS],
    scale=Scale("MSSA's RMSE over SSA's", 0.95),
    gap=_LARGER_GAIN,
    results=lambda found, partners: found.ratios(partners).to_numpy(),
)
def size_of_gain(ratios: np.ndarray) -> Finding:
    return Finding(ratios <= 0.95, f"{ratios.min():.2f} to {ratios.max():.2f}", ratios)


@CLAIMS.add(
    "Of 192 differences between MSSA and SSA, gains and losses, 40 earn a star for significance.",
    "From half to twice as many do as in the paper, at each of 1, 3, 6 and 12 months. Stars are "
    "shown.",
    "leading-stars",
    choices=[
        Choice("tests", "the tests that a star needs", tuple(_TESTS)),
        Choice("variance", "the treatment of a negative variance", tuple(_VARIANCES)),
        Choice("partners", "the partners", (_OURS, _PUBLISHED)),
    ],
    gap=Gap(
        "likely",
        "Old versions of R's forecast package put a floor under the Diebold-Mariano variance, so "
        "a negative variance counted as significant. If one test is enough for a star, that gives "
        "the published pattern, though not the same cells.",
        "leading-stars-gap",
    ),
    results=lambda found, **reading: found.stars(**reading),
)
def published_stars(stars: pd.Series) -> Finding:
    theirs = Published().stars("both tests", "Bartlett's weights", _PUBLISHED)
    ours = stars[theirs.index]
    return Finding((ours / theirs).between(0.5, 2), listed(ours, ".0f"))


@CLAIMS.add(
    "No one form of SSA or MSSA is best for every industry and horizon.",
    "More than one of the four has a least error, in each panel of series.",
    "leading-winners",
    results=lambda found: found.tables(),
)
def no_best_model(tables: Tables) -> Finding:
    return Finding([table[study.MODELS].idxmin(axis=1).nunique() > 1 for table in tables.values()])


@CLAIMS.add(
    "The partner that the paper names for each industry gives MSSA its least error.",
    "It is the best of the seven in our search, for each target.",
    "leading-partners",
    published="Named in its tables",
    choices=[
        Choice("margin", "how near the best is near enough", tuple(_MARGINS)),
        Choice("horizons", "the horizons that choose", ("all horizons", "a month ahead")),
    ],
    gap=Gap(
        "open",
        "The paper does not say how it names one partner for four horizons, and revised data can "
        "overturn a narrow margin. Neither choosing at one horizon or one lag, nor the paper's "
        "base year, brings its names back.",
        "leading-partners-gap",
    ),
    results=Ours.beyond_margin,
)
def same_partners(behind: pd.Series) -> Finding:
    return Finding(behind <= 0)


@CLAIMS.add(
    "The same industry in another country, as MSSA's partner, gives no positive result.",
    "With such partners MSSA wins at most half of the cases, in each country.",
    "leading-abroad",
    published="Not shown",
    choices=[
        Choice("rival", "what a positive result is", ("beating SSA", "beating the home partner"))
    ],
    scale=Scale("Share of the cases that the foreign partner wins", 0.5),
    gap=Gap(
        "likely",
        "The footnote does not say what a positive result is. Foreign partners beat SSA but not "
        "the best partner at home, which is what the paper calls a leading indicator.",
        "leading-abroad-gap",
    ),
    results=Ours.wins_abroad,
)
def no_gain_abroad(wins: list[float]) -> Finding:
    return Finding(np.less_equal(wins, 0.5), listed(wins, ".0%"), wins)


@CLAIMS.add(
    "Seven of the 24 industries' series have a seasonal unit root, and the others have none.",
    "Our OCSB test and the paper's both find one, in each series in which either does.",
    "industries-ocsb-table",
    choices=[Choice("regression", "the version of the test", tuple(_REGRESSIONS)), _FORM],
    gap=Gap(
        "likely",
        "The regression that R's forecast package used at the time, on logarithms, agrees with the "
        "paper on every German and French series. The UK's roots stay open: other spans, error "
        "models and critical values, and the Canova-Hansen test, do not give them.",
        "industries-roots-gap",
    ),
    results=lambda found, **reading: found.unit_roots(**reading),
)
def seasonal_unit_roots(ours: pd.Series) -> Finding:
    theirs = Published().unit_roots("current regression", "levels")[ours.index]
    return Finding((ours & theirs)[ours | theirs])


@CLAIMS.add(
    "The 24 industries' series break at the published dates.",
    "The Bai-Perron method finds a break within three months, for each date.",
    "industries-breaks",
    published="Dated in its Table 2",
    choices=[_FORM],
    gap=Gap(
        "likely",
        "The paper probably took logarithms, which give every German date to the month. The dates "
        "still missed fit our revised series almost as well as our own do.",
        "industries-breaks-gap",
    ),
    results=Ours.months_off,
)
def break_dates(months_off: pd.Series) -> Finding:
    return Finding(months_off <= 3)
