import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import leading_indicators as study
from support import monthly

DESIGN = {"test_size": 8, "horizons": (1, 3)}


def panel(seed=0, length=44):
    return pd.concat([monthly(length, seed + i, name=name) for i, name in enumerate("abc")], axis=1)


@pytest.fixture
def searched():
    return study.search(panel(), **DESIGN, lags=(0, 2), n_jobs=1)


def assert_equals_grid_search(row, data):
    grid = cm.grid_search(data, **DESIGN, method=row.method)
    best = grid.best(row.horizon)
    assert (row.window, row.rank) == (best.window, best.rank)
    assert row.rmse == pytest.approx(best.rmse, rel=1e-7)
    expected = grid.errors(best.window, best.rank)[row.horizon].dropna()
    np.testing.assert_allclose(row.errors, expected, atol=1e-6)


def test_each_row_equals_a_grid_search_of_its_own(searched):
    frame = panel()
    assert len(searched) == 3 * (1 + 2 * 2) * 2 * 2
    for row in searched.itertuples():
        columns = [frame[row.target]]
        if row.partner is not None:
            columns.append(frame[row.partner].shift(row.lag))
        assert_equals_grid_search(row, pd.concat(columns, axis=1))


def test_events_count_in_neither_the_choice_nor_the_errors():
    frame = panel().iloc[:, :2]
    event = frame.index[-4]
    frame.loc[event] += 50
    found = study.search(frame, **DESIGN, lags=(0, 2), n_jobs=1, events=[str(event)])
    for row in found.itertuples():
        data = frame[[row.target]]
        if row.partner is not None:
            data = data.assign(partner=frame[row.partner].shift(row.lag))
        grid = cm.grid_search(data, **DESIGN, method=row.method)
        best = study.without_events(grid, [str(event)]).best(row.horizon)
        assert (row.window, row.rank) == (best.window, best.rank)
        expected = grid.errors(row.window, row.rank)[row.horizon].dropna().drop(event)
        np.testing.assert_allclose(row.errors, expected, atol=1e-6)
        assert [row.rmse, best.rmse] == pytest.approx([np.sqrt((expected**2).mean())] * 2)
    with pytest.raises(cm.InputError, match="leave the longest horizon no error"):
        study.search(frame, **DESIGN, events=[f"{frame.index[-6]}/{frame.index[-1]}"])


def test_a_series_that_ends_early_is_tested_on_its_own_last_periods():
    frame = panel().iloc[:, :2]
    frame.iloc[-3:, 1] = np.nan
    found = study.search(frame, **DESIGN, lags=[0], n_jobs=1).dropna(subset="partner")
    assert set(found["target"]) == {"a", "b"}
    for row in found.itertuples():
        assert_equals_grid_search(row, frame[[row.target, row.partner]])


def test_across_countries_pairs_the_same_industry():
    frames = {"North": panel(0), "South": panel(10, 50).set_axis(list("xyz"), axis=1)}
    found = study.across_countries(frames, **DESIGN, lags=[0], n_jobs=1)
    rows = found.query("country == 'North' and target == 'b' and partner == 'South'")
    assert len(rows) == 4
    pair = pd.concat([frames["North"]["b"], frames["South"]["y"].iloc[:44]], axis=1)
    for row in rows.itertuples():
        assert_equals_grid_search(row, pair)
    with pytest.raises(cm.InputError, match="same number of columns"):
        study.across_countries({"North": panel()})


def test_window_step_thins_the_windows():
    found = study.search(panel(), **DESIGN, lags=[0], window_step=5, n_jobs=1)
    assert set(found["window"]) <= {2, 7, 12, 17}
    assert found["window"].max() > 2


def test_compare_takes_one_partner_per_target_and_the_best_lag(searched):
    compared = study.compare(searched)
    paired = searched.dropna(subset="partner")
    for target, cells in compared.groupby("target"):
        own = paired[paired["target"] == target]
        best = own.groupby(["partner", "horizon", "method"])["rmse"].min()
        partner = best.groupby("partner").sum().idxmin()
        assert set(cells["partner"]) == {partner}
        for cell in cells.itertuples():
            assert cell.rmse_mssa == best[partner, cell.horizon, cell.method]
            assert cell.ratio == cell.rmse_mssa / cell.rmse_ssa


def test_a_partner_per_cell_is_the_least_of_all(searched):
    keys = ["target", "horizon", "method"]
    free = study.compare(searched, "per cell").set_index(keys)["rmse_mssa"]
    least = searched.dropna(subset="partner").groupby(keys)["rmse"].min()
    assert free.to_dict() == least.to_dict()
    with pytest.raises(cm.InputError, match="per target"):
        study.paper_table(study.compare(searched, "per cell"))


@pytest.mark.parametrize(("scale", "significant"), [(0.05, True), (1.0, False)])
def test_a_mark_needs_a_real_difference(scale, significant):
    errors = np.random.default_rng(0).normal(size=32)
    cell = {"target": "a", "horizon": 1, "method": "vector", "window": 3, "rank": 1}
    rows = [
        cell | {"partner": None, "lag": None, "rmse": 1.0, "errors": errors},
        cell | {"partner": "b", "lag": 0, "rmse": scale, "errors": scale * errors},
    ]
    assert study.compare(pd.DataFrame(rows))["significant"].tolist() == [significant]


def test_the_table_and_the_map_agree_with_the_comparison(searched):
    compared = study.compare(searched)
    table = study.paper_table(compared).set_index(["target", "horizon"])
    for cell in compared.itertuples():
        row, letter = table.loc[cell.target, cell.horizon], cell.method[0].upper()
        assert row[f"SSA-{letter}"] == cell.rmse_ssa
        assert row[f"HMSSA-{letter}"] == cell.rmse_mssa
        assert row[f"lag-{letter}"] == cell.lag
    ratios = study.partner_ratios(searched)
    assert np.isnan(np.diag(ratios)).all()
    for target, cells in compared.groupby("target"):
        assert ratios.loc[target].idxmin() == cells["partner"].iloc[0]
        expected = cells["rmse_mssa"].sum() / cells["rmse_ssa"].sum()
        assert ratios.loc[target].min() == pytest.approx(expected)


def test_summaries_of_the_published_french_cells_give_the_published_summaries():
    table = cm.datasets.published("silva-table-5")
    french = "dataset == 'industries-fr'"
    printed = cm.datasets.published("silva-scores").query(french).set_index("comparison")
    assert study.scores(table)["score"].to_dict() == printed["score"].to_dict()
    printed = cm.datasets.published("silva-averages").query(french).set_index("row")
    ours = study.averages(table).drop("Total")
    # One printed average is 0.04 from its own cells: see data/published/README.md.
    np.testing.assert_allclose(ours, printed.loc[ours.index, ours.columns], atol=0.045)


def test_a_repeated_search_computes_nothing(searched, monkeypatch):
    monkeypatch.setattr("comove.ssa.sweep.Sweep.errors", None)
    again = study.search(panel(), **DESIGN, lags=(0, 2), n_jobs=1)
    assert again["rmse"].tolist() == searched["rmse"].tolist()


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (panel()[["a"]], {}, "two or more series"),
        (panel()[["a", "a"]], {}, "name of its own"),
        (panel(), {"window_step": 0}, "window_step is 0"),
        (panel(), {"lags": [-1]}, "lags is -1"),
        (panel(), {"horizons": [9]}, "no horizon can exceed test_size"),
    ],
)
def test_bad_designs_are_refused(frame, options, message):
    with pytest.raises(cm.InputError, match=message):
        study.search(frame, **(DESIGN | options))
