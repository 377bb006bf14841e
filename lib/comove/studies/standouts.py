"""Do real partners stand out from placebos in single cases, and do they again in later years?

A case is one target at one horizon. Cases depend on each other, so no formula gives a p-value.
Each set of placebos is treated in turn as the real one, with all its cases together.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import pandas as pd

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove.results import Record, Study, Unit, look_up
from comove.studies import holdout, placebo
from comove.studies._steps import coarse_search
from comove.studies._steps.coarse_search import Design, PartnerSet

__all__ = ["extremes", "follow", "retest"]

_SET = ["partners", "replication"]
_CASE = ["country", "target", "horizon"]
_TENTH = 0.1


def extremes(trials: pd.DataFrame) -> pd.DataFrame:
    """Count the cases in which a set of partners is among the best tenth of the sets, or the worst.

    `trials` comes from `placebo.trial` or `follow`, and a tenth needs nine or more replications. By
    kind of ``partners`` and ``tail``, the result has the count for the ``real`` partners and for
    the average ``placebo``, and as ``pvalue`` the share of all sets whose count is as high.
    """
    rows = {}
    for kind, ratios in _beside_each_kind(trials, "ratio"):
        for tail, scores in {"Best tenth": ratios, "Worst tenth": -ratios}.items():
            counts = (_relative_ranks(scores) <= _TENTH).sum(axis=1)
            rows[kind, tail] = _randomisation_test(counts, as_extreme=counts >= counts.iloc[0])
    return pd.DataFrame.from_dict(rows, "index").rename_axis(["partners", "tail"])


def follow(
    frames: Mapping[str, pd.DataFrame],
    design: Design,
    later_size: int,
    replications: int = 49,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Repeat `comove.studies.placebo.trial` with the months after its test as the test.

    As there, choices are made on the errors that are reported. Searches are cached.

    `frames` are countries of the first trial, each with `later_size` more months, and `design` is
    that trial's. The result has one more column, ``same_partner``: the ratio when a target must
    keep the real partner that the first trial chose for it, or that partner's placebo.
    """
    coarse_search.check_frames(frames, design)
    later_size = whole_number("later_size", later_size, max(design.horizons))
    later = replace(design, test_size=later_size)
    by_country = coarse_search.sets_by_country(frames, later, replications, random_state)
    blocks = {}
    for country, sets in by_country.items():
        earlier = sets[0].frame.iloc[:-later_size]
        named = placebo.best_partners({"first": earlier}, design, n_jobs)["first"].to_dict()
        units = [
            Unit(each.label(country), _FollowUp(each, named), (each.kind, design.method))
            for each in sets
        ]
        for each, record in zip(sets, look_up(_STUDY, units, n_jobs), strict=True):
            blocks[country, each.kind, each.replication] = pd.DataFrame(record, _cases(each))
    return pd.concat(blocks, names=["country", *_SET]).reset_index()


def retest(trials: pd.DataFrame, followed: pd.DataFrame) -> pd.DataFrame:
    """Test whether the cases in which real partners were among the best tenth stand out again.

    A set's *place* in a case is its rank over the number of sets: near 0 for the best, and about a
    half by chance. `trials`, from `placebo.trial`, picks the cases beside each kind of placebo.
    `followed`, from `follow`, scores those of them that it has.

    The result is by kind of ``partners`` and ``test``, which is "Same cases" with a new search for
    partners, or "Same pairs" without. It has the number of ``cases``, the mean later place of the
    ``real`` partners and of the average ``placebo``, and as ``pvalue`` the share of all sets whose
    place is as good. With no case, these three are missing.
    """
    earlier = dict(_beside_each_kind(trials, "ratio"))
    rows = {}
    for test, column in {"Same cases": "ratio", "Same pairs": "same_partner"}.items():
        for kind, ratios in _beside_each_kind(followed, column):
            if kind not in earlier or not ratios.columns.isin(earlier[kind].columns).all():
                raise InputError("The later trial has cases that the first lacks: use one design.")
            real_places = _relative_ranks(earlier[kind]).iloc[0]
            stood_out = real_places[ratios.columns] <= _TENTH
            places = _relative_ranks(ratios).loc[:, stood_out].mean(axis=1)
            # Equal sums of ranks can differ in the last digit of their means.
            as_good = places <= places.iloc[0] + 1e-12
            outcome = _randomisation_test(places, as_good) if stood_out.any() else {}
            rows[kind, test] = {"cases": stood_out.sum(), **outcome}
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["partners", "test"]))
    return table.reindex(columns=["cases", "real", "placebo", "pvalue"]).sort_index()


def _beside_each_kind(trials: pd.DataFrame, column: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each kind of placebo with a table of sets by cases, whose first row is the real set."""
    if not isinstance(trials, pd.DataFrame) or not {*_SET, *_CASE, column} <= set(trials):
        raise InputError(f"Pass a trial's rows, with the columns {[*_SET, *_CASE, column]}.")
    table = trials.pivot(index=_SET, columns=_CASE, values=column)
    if ("Real", 0) not in table.index:
        raise InputError("The trial has no real partners: keep the rows that are called 'Real'.")
    for kind in table.index.unique("partners").drop("Real"):
        yield kind, table.loc[["Real", kind]]


def _relative_ranks(scores: pd.DataFrame) -> pd.DataFrame:
    """Return, for each set and case, the share of the sets whose score is as low."""
    return scores.rank(method="max") / len(scores)


def _randomisation_test(values: pd.Series, as_extreme: pd.Series) -> dict[str, float]:
    """Compare the first value, which is the real set's, with those of the placebos."""
    return {"real": values.iloc[0], "placebo": values.iloc[1:].mean(), "pvalue": as_extreme.mean()}


class _FollowUp(NamedTuple):
    """A set of partners in the later months, and each target's partner in the first trial."""

    partners: PartnerSet
    named: dict[Hashable, Hashable]


def _cases(partners: PartnerSet) -> pd.MultiIndex:
    cases = product(partners.frame.columns, partners.design.horizons)
    return pd.MultiIndex.from_tuples(cases, names=_CASE[1:])


def _compute(tasks: Sequence[_FollowUp], n_jobs: int | None) -> list[Record]:
    """Return the ratios with each of one country's sets of partners, in the order of `_cases`."""
    first, named = tasks[0]
    records = []
    for searched in coarse_search.search_sets([each.partners for each in tasks], n_jobs):
        chosen = {
            "ratio": holdout.choose(searched, first.design.method),
            "same_partner": holdout.choose(searched, first.design.method, named),
        }
        ratios = pd.DataFrame({name: holdout.ratios(rows) for name, rows in chosen.items()})
        records.append(ratios.reindex(_cases(first)).to_dict("list"))
    return records


_STUDY = Study("placebo-later", _compute)
