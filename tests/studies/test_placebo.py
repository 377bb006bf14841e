from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.results._keys import key_of
from comove.ssa.row_sweep import one_step_errors
from comove.studies import holdout, lead_control, leading_indicators, placebo
from support import assert_close, monthly

FRAME = pd.DataFrame({name: monthly(70, seed) for seed, name in enumerate("abc")})
DESIGN = placebo.Design(windows=[2, 9, 16, 23, 30], test_size=8, horizons=[1, 3], lags=[0, 5])
SMALL = placebo.Design(windows=[14], test_size=8, horizons=[1, 3], lags=[0, 5])
SEARCH = {"test_size": 8, "horizons": [1, 3], "lags": [0, 5], "window_step": 7, "n_jobs": 1}


def test_real_partners_score_as_in_the_papers_search_and_placebos_get_the_same_search():
    trials = placebo.trial({"x": FRAME}, DESIGN, 1, random_state=3, n_jobs=1)
    found = trials.set_index(["partners", "target", "horizon"])["ratio"].sort_index()

    def expected(frame):
        searched = leading_indicators.search(frame, **SEARCH, methods=["recurrent"])
        return leading_indicators.compare(searched).set_index(["target", "horizon"])["ratio"]

    assert_close(found["Real"], expected(FRAME).sort_index(), 1e-6)
    (copy,) = cm.stats.random_phases(FRAME, 1, np.random.default_rng([3, 0, 0]))
    assert_close(found["Random phases", "b"], expected(copy.assign(b=FRAME["b"]))["b"], 1e-6)


def test_the_p_value_counts_placebos_that_do_as_well():
    means = {("Real", 0): 0.8, ("A", 0): 0.7, ("A", 1): 0.8, ("A", 2): 1.2, ("B", 0): 0.9}
    rows = [(*key, mean * factor) for key, mean in means.items() for factor in (0.5, 2)]
    table = placebo.summarise(pd.DataFrame(rows, columns=["partners", "replication", "ratio"]))
    assert table["pvalue"][["A", "B"]].tolist() == [3 / 4, 1 / 2]
    assert table.loc["Real"].tolist()[:2] == pytest.approx([0.8, 0.5])


def test_validated_choices_never_see_the_test_and_are_scored_on_it():
    changed = FRAME.copy()
    changed.iloc[-8:] += np.random.default_rng(0).normal(0, 9, (8, 3))
    first, second = (
        holdout.protocols(x, **SEARCH).set_index("chosen_on") for x in (FRAME, changed)
    )
    choices = ["partner", "lag", "window", "rank"]
    assert first.loc["validation", choices].equals(second.loc["validation", choices])
    assert not first.loc["test", choices].equals(second.loc["test", choices])
    for row in first.loc["validation"].itertuples():
        data = FRAME[[row.target]]
        if row.model == "MSSA":
            data = data.assign(partner=FRAME[row.partner].shift(row.lag))
        paths = [
            cm.MSSA(int(row.window)).fit(data[:size]).forecast(row.horizon, int(row.rank))
            for size in range(62, 71 - row.horizon)
        ]
        errors = data[row.target][61 + row.horizon :] - [path.iloc[-1, 0] for path in paths]
        assert_close(row.errors, errors, 1e-6)
        assert row.rmse == pytest.approx(np.sqrt((errors**2).mean()), rel=1e-6)
    naive = first.query("model == 'Seasonal naive' and target == 'b' and horizon == 3")
    assert_close(naive["errors"].iloc[0], FRAME["b"].diff(12)[-6:])


class LastOfSeries:
    def fit(self, series):
        self.last = series.to_frame().iloc[-1, 0]
        return self

    def forecast(self, horizon):
        return np.full(horizon, self.last)


class LastOfPartner(LastOfSeries):
    def fit(self, frame):
        self.last = frame.to_numpy()[-1, ::-1]
        return self

    def forecast(self, horizon):
        return np.tile(self.last, (horizon, 1))


def test_a_forecaster_gets_the_validated_partner_if_it_can_take_one():
    models = {"Known": cm.forecasting.Naive(), "One": LastOfSeries(), "Two": LastOfPartner()}
    rows = holdout.protocols(FRAME, **SEARCH, forecasters=models).query("chosen_on != 'test'")
    named = rows.query("model == 'MSSA'").groupby("target")["partner"].first()
    rivals = rows[rows["model"].isin(list(models))]
    assert len(rivals) == 3 * 3 * 2
    for row in rivals.itertuples():
        source = named[row.target] if row.model == "Two" else row.target
        assert row.partner == (source if row.model == "Two" else None)
        errors = FRAME[row.target] - FRAME[source].shift(row.horizon)
        assert_close(row.errors, errors[61 + row.horizon :])
    kept = holdout.confidence_sets(rows)
    assert kept["Known"].equals(kept["One"])


def test_the_value_at_a_last_event_changes_no_result():
    events, changed = [str(FRAME.index[-1])], FRAME.copy()
    changed.iloc[-1] += 40
    design = replace(SMALL, events=events)
    found = []
    for frame in (FRAME, changed):
        rmse = holdout.protocols(frame, **SEARCH, events=events)["rmse"]
        trial = placebo.trial({"x": frame}, design, 1, n_jobs=1).query("partners == 'Real'")
        spa = placebo.search_test(frame, design, 20, n_jobs=1)
        found.append(np.r_[rmse, trial["ratio"], spa["ratio"], spa["all"]])
    assert_close(*found, 1e-6)
    assert key_of(design) != key_of(SMALL) == key_of(replace(SMALL, events=None))


def test_partners_can_be_the_best_the_worst_or_named():
    searched = leading_indicators.search(FRAME, **SEARCH, methods=["vector"])
    ratios = leading_indicators.partner_ratios(searched)
    named = {"a": "b", "b": "c", "c": "a"}
    rules = [("best", ratios.idxmin(axis=1)), ("worst", ratios.idxmax(axis=1)), (named, named)]
    for rule, expected in rules:
        rows = holdout.choose(searched, "vector", rule).query("model == 'MSSA'")
        assert dict(zip(rows["target"], rows["partner"], strict=True)) == dict(expected)
    with pytest.raises(cm.InputError, match="gives 'b' no partner"):
        holdout.choose(searched, "vector", {"a": "b"})
    with pytest.raises(cm.InputError, match="no recurrent forecasts"):
        holdout.choose(searched)


def test_the_open_case_adds_foreign_partners_of_other_lengths():
    abroad = pd.DataFrame({name: monthly(70, seed) for seed, name in enumerate("ab", 7)})[6:]
    rows = placebo.open_case({"X": FRAME, "Y": abroad}, SMALL, n_jobs=1)
    tested = rows[rows["chosen_on"] == "test"].set_index(["pool", "target", "horizon"]).sort_index()
    home = placebo.trial({"X": FRAME}, SMALL, 1, n_jobs=1).query("partners == 'Real'")
    assert_close(tested.loc["Home", "ratio"][:6], home["ratio"])
    assert not tested.loc["Home", "foreign"].any() and tested.loc["Anywhere", "foreign"].any()
    assert len(rows) == 2 * 2 * 5 * 2 and rows["ratio"].notna().all()
    with pytest.raises(cm.InputError, match="end in different months"):
        placebo.open_case({"X": FRAME, "Y": abroad[:-1]}, SMALL)


def test_the_search_test_charges_for_the_search():
    design = placebo.Design([14], 24, [1, 3])
    frame = pd.DataFrame({name: monthly(100, seed) for seed, name in enumerate("abcd")})
    table = placebo.search_test(frame, design, 200, n_jobs=1)
    alone = cm.grid_search(frame["a"], 24, [1], windows=[14]).best(1).rmse
    pairs = [pd.concat([frame["a"], frame[x].shift(k)], axis=1) for x in "bcd" for k in (0, 12)]
    best = min(cm.grid_search(pair, 24, [1], windows=[14]).best(1).rmse for pair in pairs)
    assert table.loc["a", "ratio"] == pytest.approx(best / alone)
    assert (table["models"] == 3 * 2 * 13).all()
    assert (table["all"] >= table["winner"]).all() and table["all"].sum() > table["winner"].sum()


def test_a_confidence_set_drops_only_what_is_clearly_worse():
    errors = np.random.default_rng(0).normal(size=(3, 60)) * [[1], [1], [4]]
    rows = pd.DataFrame({"model": [*"abc"], "target": "y", "horizon": 1, "errors": list(errors)})
    assert holdout.confidence_sets(rows).loc["y"].tolist() == [True, True, False]


def test_the_row_sweep_agrees_with_refitting():
    series = FRAME[["a", "b"]].to_numpy()
    found = one_step_errors(series.T, 5, 3)
    for (row, origin), error in np.ndenumerate(found):
        size = 67 + origin
        path = cm.MSSA(size - 4).fit(series[:size]).forecast(1, row + 1, direction="row")
        assert error == pytest.approx(series[size, 0] - path[0, 0], rel=1e-6)
    assert found.shape == (8, 3)


def test_the_planted_lead_is_where_we_say_and_the_control_finds_it():
    frame = lead_control.pair(1, 3, random_state=0).diff(12)
    assert_close(frame["Target"][15:], frame["Partner"].shift(3)[15:])
    rows = lead_control.run(4, windows=[14], n_jobs=1).query("method == 'Granger test'")
    worst = rows.groupby("design")["pvalue"].max()
    assert worst["Leads"] < 0.01 < worst.drop("Leads").min()


def test_a_line_up_places_the_leader_as_the_papers_search_does():
    found = lead_control.line_up(1, leads=[12], windows=[14], random_state=5, n_jobs=1)
    rng = np.random.default_rng([5, 0])
    target, leader = lead_control.pair(0.8, 12, rng).T.to_numpy()
    decoys = [lead_control.pair(random_state=rng)["Partner"] for _ in range(6)]
    totals = []
    for candidate in map(np.asarray, [leader, *decoys]):
        pairs = [pd.DataFrame({"y": target, "x": pd.Series(candidate).shift(k)}) for k in (0, 12)]
        grids = [cm.grid_search(pair, 32, [1, 3, 6, 12], windows=[14]) for pair in pairs]
        totals.append(sum(min(grid.best(h).rmse for grid in grids) for h in (1, 3, 6, 12)))
    assert found.set_index("method")["place"]["recurrent"] == pd.Series(totals).rank()[0]


def test_a_window_that_is_too_long_is_refused():
    with pytest.raises(cm.InputError, match="windows is 50"):
        placebo.trial({"x": FRAME}, placebo.Design([50], 8, [1]))


def test_a_cached_trial_is_that_of_its_own_data_and_seed():
    def ratios(frame=FRAME, seed=3):
        return placebo.trial({"x": frame}, DESIGN, 1, seed, n_jobs=1)["ratio"].tolist()

    nudged = FRAME.copy()
    nudged.iloc[-1, 0] += 1e-6
    first = ratios()
    assert ratios() == first
    assert ratios(seed=4) != first and ratios(nudged) != first
