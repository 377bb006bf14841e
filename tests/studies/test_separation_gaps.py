from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import comove as cm
from comove.studies import monte_carlo, separation_gaps

KEYS = ["experiment", "length", "method", "source"]


def test_a_reading_is_the_mean_of_that_run(monkeypatch):
    monkeypatch.setattr(separation_gaps, "_FITS_IN_A_UNIT", 10)  # Batches of two and one.
    found = separation_gaps.readings([40], 3, burn_in=25, random_state=4, n_jobs=1)
    found = found.set_index(["start", "pairing", *KEYS])["correlation"]
    late = {2: replace(monte_carlo.paper_experiments()[2], burn_in=25)}
    cases = [
        ("FOTBI, reconstruction", cm.FOTBI(definition="reconstruction"), "optimal", False),
        ("PCA, correlations", cm.PCA(), "greedy", True),
    ]
    for name, separator, pairing, scaled in cases:
        options = {"pairing": pairing, "scale_series": scaled}
        results = monte_carlo.run(late, {name: separator}, [40], 3, 4, 1, **options)
        for key, mean in results.groupby(KEYS)["correlation"].mean().items():
            assert found["head start", pairing, *key] == pytest.approx(mean)


def test_the_correlation_matrix_and_greedy_pairing_give_the_published_pca():
    def gap(**options):
        results = monte_carlo.run(None, {"PCA": cm.PCA()}, [150], 60, n_jobs=1, **options)
        means = monte_carlo.summarise(results, by_source=True).reset_index()
        return separation_gaps.beside_paper(means, "PCA")["gap"].mean()

    assert gap(pairing="greedy", scale_series=True) < 0.02 < 0.06 < gap()


def test_our_sobi_is_among_its_suspects():
    found = separation_gaps.sobi_suspects(110, 1, n_jobs=1).query("pairing == 'optimal'")
    plain = monte_carlo.run(None, {"SOBI": cm.SOBI()}, [110], 1, n_jobs=1)
    ours = found[found["method"] == "Ours: lags 1 to 12"]
    np.testing.assert_allclose(ours["correlation"], plain["correlation"])
    assert found.groupby("method")["correlation"].mean().idxmin() == "Slip: rotation transposed"


def test_a_cell_that_the_paper_lacks_has_no_gap():
    scores = pd.DataFrame({"experiment": 1, "length": [150, 151], "source": "Season"})
    both = separation_gaps.beside_paper(scores.assign(correlation=0.5), "JADE")
    np.testing.assert_allclose(both["gap"], [0.337, np.nan], atol=1e-3)
    with pytest.raises(cm.InputError, match="choose PCA"):
        separation_gaps.beside_paper(scores, "FastICA")


def autoregressions(first, second):
    shocks = np.random.default_rng(0).laplace(size=(2, 100_000))
    return np.column_stack(
        [lfilter([1], [1, -first], shocks[0]), lfilter([1], [1, -second], shocks[1])]
    )


def test_at_the_sources_the_criteria_have_their_population_values():
    criteria = separation_gaps.fotbi_criteria(autoregressions(0.8, 0.3), [0, 90])
    lags = np.arange(13)
    entries = (0.8**lags + 0.3**lags) / 2 - 1  # Twice in each of the matrices (1, 2) and (2, 1).
    np.testing.assert_allclose(criteria["FOTBI, reconstruction"], 4 * entries @ entries, rtol=0.03)
    assert criteria["FOTBI"].max() < 0.05


def test_with_one_memory_the_reconstruction_adds_a_multiple_of_the_delayed_kurtosis():
    phi, lags = 0.6, np.arange(13)
    criteria = separation_gaps.fotbi_criteria(autoregressions(phi, phi), [0, 45])
    extra = criteria["FOTBI, reconstruction"] - criteria["FOTBI"]
    delayed = 3 * (1 - phi**2) / (1 + phi**2) * phi**lags
    # A turn of 45 degrees halves the cumulant of each of the two.
    assert extra[0] - extra[45] == pytest.approx(4 * (1 - phi**lags) @ delayed, rel=0.15)


def test_a_criterion_needs_two_sources():
    with pytest.raises(cm.InputError, match="3 sources: pass two"):
        separation_gaps.fotbi_criteria(np.random.default_rng(0).normal(size=(50, 3)), [0])
