import numpy as np
import pytest
from sklearn import decomposition
from sklearn.preprocessing import FunctionTransformer

import comove as cm
from comove.ica import Wrapped
from comove.simulate import Experiment, Noise

MIXING = [[2, 1, 0.5], [1, 3, 1], [0.2, 1, 1]]
COMPONENTS = {"a": Noise("uniform"), "b": Noise("t", 4), "c": Noise("uniform")}
SOURCES, SERIES = Experiment(COMPONENTS, MIXING).sample(2000, 0)
# Two more series, which hold the same three sources and a little noise.
NOISE = 0.01 * np.random.default_rng(1).normal(size=(2000, 2))
WIDE = 100 + np.column_stack([SERIES, SOURCES.to_numpy() @ [[1, 0], [-1, 2], [2, 1]] + NOISE])


def fastica(**options):
    return decomposition.FastICA(**{"tol": 1e-12, "random_state": 0} | options)


@pytest.mark.parametrize(("data", "count"), [(SERIES, None), (WIDE, 3)], ids=["all", "fewer"])
@pytest.mark.parametrize(
    ("theirs", "ours"),
    [(decomposition.PCA(), cm.PCA()), (fastica(), cm.FastICA(tol=1e-12))],
    ids=["PCA", "FastICA"],
)
def test_scikit_learns_methods_give_our_sources_in_our_order_and_signs(theirs, ours, data, count):
    wrapped = Wrapped(theirs, count).fit(data)
    ours = ours.set_params(n_components=count).fit(data)
    assert wrapped.converged_
    np.testing.assert_allclose(wrapped.mixing_, ours.mixing_, atol=1e-4)
    np.testing.assert_allclose(wrapped.transform(data), ours.transform(data), atol=1e-4)


def test_fewer_components_than_series_are_the_true_sources():
    found = cm.ica.match_sources(Wrapped(fastica(), 3).fit_transform(WIDE), SOURCES.to_numpy())
    assert np.corrcoef(found.T, SOURCES.T).diagonal(3).min() > 0.99


def test_neither_the_transformer_nor_the_data_are_changed():
    transformer, data = decomposition.PCA(copy=False), WIDE.copy()
    Wrapped(transformer).fit(data)
    assert not hasattr(transformer, "components_")
    np.testing.assert_array_equal(data, WIDE)


def test_a_transformer_that_stops_early_is_reported():
    with pytest.warns(cm.ica.ConvergenceWarning, match="FastICA did not converge"):
        assert not Wrapped(fastica(max_iter=1)).fit(SERIES).converged_


@pytest.mark.parametrize(
    ("transform", "message"),
    [
        (np.tanh, "weighted sums"),
        (lambda x: x[::-1], "weighted sums"),
        (lambda x: x[:, [0, 0, 1]], "distinct"),
        (lambda x: x * [1, 1, 0], "distinct"),
        (lambda x: x * np.nan, "weighted sums"),
        (lambda x: x[:, :2], r"into \(2000, 2\)"),
        (lambda x: x[1:], r"into \(1999, 3\)"),
        (np.transpose, r"into \(3, 2000\)"),
    ],
    ids=["curved", "reversed", "repeated", "constant", "missing", "narrow", "short", "transposed"],
)
def test_anything_but_an_invertible_linear_map_is_refused(transform, message):
    with pytest.raises(cm.InputError, match=message):
        Wrapped(FunctionTransformer(transform)).fit(SERIES)
