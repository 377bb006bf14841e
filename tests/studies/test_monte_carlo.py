import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import monte_carlo, scorecard

EXPERIMENTS = monte_carlo.paper_experiments()
SMALL = {"experiments": {3: EXPERIMENTS[3]}, "lengths": [60], "random_state": 7}


def test_a_replication_can_be_redone_by_hand():
    results = monte_carlo.run(**SMALL, separators={"J": cm.JADE()}, replications=22, n_jobs=1)
    sources, series = EXPERIMENTS[3].sample(60, np.random.default_rng([7, 60, 21]))
    matched = cm.ica.match_sources(cm.JADE().fit_transform(series), sources)
    last = results.query("replication == 21").set_index("source")
    np.testing.assert_allclose(last["correlation"], matched.corrwith(sources)[last.index])
    np.testing.assert_allclose(last["mse"], ((matched - sources) ** 2).mean()[last.index])


def test_results_depend_on_neither_workers_nor_company(monkeypatch, tmp_path):
    alone = monte_carlo.run(**SMALL, separators={"S": cm.SOBI()}, replications=25, n_jobs=1)
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path))
    both = {"P": cm.PCA(), "S": cm.SOBI()}
    crowd = monte_carlo.run(None, both, [50, 60], replications=45, random_state=7, n_jobs=2)
    same = crowd.query("experiment == 3 and length == 60 and method == 'S' and replication < 25")
    assert same["correlation"].tolist() == alone["correlation"].tolist()


def test_fits_that_stop_early_are_counted():
    methods = {"Converged": cm.SOBI(), "Stopped": cm.SOBI(max_iter=1)}
    results = monte_carlo.run(**SMALL, separators=methods, replications=3)
    assert monte_carlo.summarise(results)["converged"].tolist() == [1, 0]


def test_the_options_are_pca_of_the_correlation_matrix_and_greedy_pairing():
    options = {"pairing": "greedy", "scale_series": True}
    results = monte_carlo.run({2: EXPERIMENTS[2]}, {"P": cm.PCA()}, [60], 1, **options)
    sources, series = EXPERIMENTS[2].sample(60, np.random.default_rng([0, 60, 0]))
    components = series / series.std() @ np.linalg.eigh(series.corr())[1]
    matched = cm.ica.match_sources(components, sources, pairing="greedy")
    np.testing.assert_allclose(results["correlation"], matched.corrwith(sources))
    with pytest.raises(cm.InputError, match="Unknown pairing 'best'"):
        monte_carlo.run(pairing="best")


def test_the_standard_error_treats_a_replication_as_one_draw():
    rows = pd.DataFrame({"replication": [0, 0, 1, 1], "source": list("abab")})
    rows = rows.assign(experiment=1, length=9, method="m", converged=True, mse=0.0)
    rows["correlation"] = [0.9, 0.7, 0.5, 0.7]
    overall = monte_carlo.summarise(rows).iloc[0]
    assert overall[["correlation", "correlation_se"]].tolist() == pytest.approx([0.7, 0.1])
    by_source = monte_carlo.summarise(rows, by_source=True)["correlation_se"]
    assert by_source.tolist() == pytest.approx([0.2, 0])


class Own:
    def sample(self, length, random_state):
        return random_state.laplace(size=length)


def test_a_users_own_component_runs_and_is_never_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path))
    mine = cm.simulate.Experiment({"a": Own(), "b": Own()}, [[1, 1], [0, 1], [1, 0]])
    results = monte_carlo.run({"mine": mine}, {"J": cm.JADE()}, [2000], 3, n_jobs=1)
    assert results["correlation"].min() > 0.98
    assert not list(tmp_path.iterdir())


def test_a_separator_that_was_fitted_before_finds_the_cached_result(tmp_path, monkeypatch):
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path))
    for separator in (cm.PCA(), cm.PCA().fit(np.eye(3)[:, :2])):
        monte_carlo.run(**SMALL, separators={"P": separator}, replications=2, n_jobs=1)
    assert len(list(tmp_path.rglob("*.pickle"))) == 1


def test_a_short_run_is_near_the_published_means():
    fotbi = cm.FOTBI(definition="reconstruction")
    methods = {"PCA": cm.PCA(), "FOTBI": fotbi, "InnovationICA": cm.InnovationICA()}
    ours = monte_carlo.summarise(monte_carlo.run(None, methods, [300], replications=40))
    printed = pd.concat(cm.datasets.published(f"garcia-ferrer-table-{n}") for n in (2, 4))
    printed = printed.query("length == 300").pivot(index="experiment", columns="method")
    ours = ours["correlation"].droplevel("length").unstack()
    assert (ours - printed["correlation"])[["PCA", "FOTBI"]].abs().max(axis=None) < 0.04
    assert (ours["InnovationICA"] > printed["correlation"].max(axis=1)).all()


class Unchanged:
    def fit(self, X):
        return self

    def transform(self, X):
        return X


def test_adding_a_users_separator_finds_the_cached_results_of_the_others(tmp_path, monkeypatch):
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path))
    ours = {"P": cm.PCA(), "S": cm.SOBI()}
    more = ours | {"Mine": cm.ica.Wrapped(Unchanged())}
    after = monte_carlo.run(**SMALL, separators=more, replications=2, n_jobs=1)
    (cached,) = tmp_path.rglob("*.pickle")
    before = monte_carlo.run(**SMALL, separators=ours, replications=2, n_jobs=1)
    assert list(tmp_path.rglob("*.pickle")) == [cached]
    pd.testing.assert_frame_equal(after.query("method != 'Mine'"), before)
    sources, series = EXPERIMENTS[3].sample(60, np.random.default_rng([7, 60, 1]))
    mine = after.query("method == 'Mine' and replication == 1")["correlation"]
    np.testing.assert_allclose(mine, cm.ica.match_sources(series, sources).corrwith(sources))


@pytest.mark.parametrize(
    ("claim", "methods", "lengths", "verdict"),
    [
        ("ica-beats-pca", ["PCA", "SOBI", "PCA (sklearn)"], [80, 200], "replicates"),
        ("ica-beats-pca", ["PCA", "SOBI", "Mine"], [80, 200], "partly"),
        ("ica-beats-pca", ["PCA"], [80, 200], "not tested"),
        ("ica-beats-pca", ["SOBI"], [80, 200], "not tested"),
        ("fotbi-beats-jade", ["JADE", "FOTBI"], [80], "replicates"),
        ("fotbi-beats-sobi", ["SOBI", "FOTBI"], [80], "does not"),
        ("fotbi-beats-sobi", ["SOBI", "JADE"], [80], "not tested"),
        ("longer-is-better", ["JADE", "FOTBI"], [200, 80], "replicates"),
        ("longer-is-better", ["JADE", "FOTBI"], [80], "not tested"),
    ],
)
def test_the_claims_are_judged_on_the_methods_and_sizes_of_a_run(claim, methods, lengths, verdict):
    scores = {"PCA": 0.6, "PCA (sklearn)": 0.6, "Mine": [0.5, 0.7], "SOBI": 0.95}
    scores |= {"JADE": [0.7, 0.8], "FOTBI": [0.8, 0.9]}
    rows = pd.MultiIndex.from_product([[1], [80, 200]], names=["experiment", "length"])
    means = pd.DataFrame(scores, rows).loc[[(1, length) for length in lengths], methods]
    assert scorecard.judge(claim, means)["verdict"] == verdict
