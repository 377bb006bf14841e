"""What every separator promises."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import comove as cm
from comove._base.errors import naming
from comove.simulate import AR, Experiment, Noise

SEPARATORS = [
    cm.JADE(),
    cm.SOBI(),
    cm.SOBI(lags=[1]),
    cm.FOTBI(),
    cm.FOTBI(definition="reconstruction"),
    cm.InnovationICA(),
    cm.FastICA(),
    cm.FastICA(contrast="exp", random_state=1),
    cm.FastICA(contrast="cube", algorithm="deflation"),
]
MIXING = np.array([[1.0, 2.0, 0.5], [-1.0, 1.0, 1.0], [2.0, 0.3, -1.0]])
PARTS = {
    "slow": AR([0.6], Noise("uniform")),
    "fast": AR([-0.5], Noise("t", 4)),
    "white": Noise("uniform"),
}


def mixed(length=3000):
    series = Experiment(PARTS, MIXING).sample(length, 0)[1] + np.array([100, 0, -5])
    return series.set_axis(pd.period_range("1700-01", periods=length, freq="M"))


@pytest.fixture(params=[cm.PCA(), *SEPARATORS], ids=repr)
def any_kind(request):
    return clone(request.param)


@pytest.fixture(params=SEPARATORS, ids=repr)
def ica(request):
    return clone(request.param)


def test_it_recovers_independent_sources(ica):
    assert ica.fit(mixed()).converged_
    assert cm.ica.minimum_distance_index(ica.unmixing_, MIXING) < 0.12
    assert cm.ica.minimum_distance_index(cm.PCA().fit(mixed()).unmixing_, MIXING) > 0.3


def test_sources_are_standard_ordered_signed_and_round_trip(any_kind):
    frame = mixed()
    sources = any_kind.fit_transform(frame)
    assert sources.index.equals(frame.index)
    np.testing.assert_allclose([sources.mean(), sources.var(ddof=0) - 1], 0, atol=1e-10)
    variances = (any_kind.mixing_**2).sum(axis=0)
    assert (np.diff(variances) < 0).all()
    np.testing.assert_allclose(any_kind.shares_, variances / frame.var(ddof=0).sum())
    np.testing.assert_array_equal(any_kind.mixing_.max(0), np.abs(any_kind.mixing_).max(0))
    back = any_kind.inverse_transform(sources[sources.columns[::-1]])
    pd.testing.assert_frame_equal(back, frame, rtol=0, atol=1e-11)
    pd.testing.assert_frame_equal(any_kind.transform(frame[["x3", "x1", "x2"]]), sources)
    np.testing.assert_array_equal(clone(any_kind).fit_transform(frame.to_numpy()), sources)


def test_fewer_components_keep_the_leading_principal_subspace(any_kind):
    values = mixed().to_numpy()
    mean = values.mean(axis=0)
    axes = np.linalg.eigh(np.cov(values.T))[1]
    for count in (1, 2):
        any_kind.set_params(n_components=count).fit(values)
        np.testing.assert_allclose(any_kind.unmixing_ @ any_kind.mixing_, np.eye(count), atol=1e-10)
        expected = (values - mean) @ axes[:, -count:] @ axes[:, -count:].T + mean
        np.testing.assert_allclose(any_kind.inverse_transform(any_kind.transform(values)), expected)


@pytest.mark.parametrize("units", [[1e9, 1, 1e-9], [1e-200] * 3, [1e200] * 3])
@pytest.mark.parametrize("kind", [cm.JADE, cm.SOBI, cm.FOTBI, cm.InnovationICA])
def test_units_do_not_change_the_sources(kind, units):
    frame = mixed(500)
    plain, scaled = kind().fit_transform(frame), kind().fit_transform(frame * units)
    np.testing.assert_allclose(cm.ica.match_sources(scaled, plain), plain, atol=1e-3)


def test_it_works_in_a_pipeline_and_survives_pickling(any_kind):
    frame = mixed(400)
    target = frame @ np.array([1, 2, 3])
    pipeline = make_pipeline(StandardScaler(), any_kind, LinearRegression())
    pipeline.set_output(transform="pandas").fit(frame, target)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(pipeline)).predict(frame), target)


def test_stopping_early_is_reported_with_the_tolerance_reached(ica):
    with pytest.warns(cm.ica.ConvergenceWarning, match="reached a tolerance of") as caught:
        ica.set_params(max_iter=1).fit(mixed())
    assert (ica.converged_, ica.n_iter_, len(caught)) == (False, 1, 1)
    assert ica.tolerance_ > ica.tol
    assert f"{ica.tolerance_:.2g}" in str(caught[0].message)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x.assign(x2=x.x2.shift()), "'x2' has a missing value at 1700-01"),
        (lambda x: x.assign(x3=np.inf), "'x3' has an infinite value"),
        (lambda x: x.assign(flat=0.1), "'flat' is constant"),
        (lambda x: x.assign(total=x.x1 + x.x2, more=x.x3**2), "'total' is a combination"),
        (lambda x: (x + 1e9).assign(total=lambda y: y.x1 + y.x2), "'total' is a combination"),
        (lambda x: x.iloc[:3], "3 rows and 3 columns"),
        (lambda x: x.assign(name="a"), "'name' holds 'a'"),
    ],
)
def test_unusable_data_are_refused_by_column(any_kind, spoil, message):
    with pytest.raises(cm.InputError, match=message):
        any_kind.fit(spoil(mixed(200)))


def test_a_total_beside_its_parts_works_with_fewer_components(any_kind):
    frame = mixed().assign(total=lambda x: x.sum(axis=1))
    sources = any_kind.set_params(n_components=3).fit_transform(frame)
    np.testing.assert_allclose(any_kind.inverse_transform(sources), frame, atol=1e-9)


@pytest.mark.parametrize("method", ["transform", "inverse_transform", "get_feature_names_out"])
def test_an_unfitted_separator_raises_our_error_and_scikit_learns(any_kind, method):
    with pytest.raises(cm.InputError, match=r"^Step 1: .*call \.fit") as caught, naming("Step 1"):
        getattr(any_kind, method)(np.eye(3))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, cm.InputError) and isinstance(copy, NotFittedError)
    assert str(copy) == str(caught.value)


FAILED_ON_PURPOSE = {"check_fit1d": "One-dimensional data are one series, as everywhere in comove."}


# Some checks fit only 10 rows, which are too few for the default lags.
@pytest.mark.parametrize(
    "separator",
    [
        cm.PCA(),
        cm.FastICA(),
        cm.JADE(),
        cm.SOBI(lags=2),
        cm.FOTBI(lags=2),
        cm.InnovationICA(max_order=0),
    ],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_scikit_learns_checks_pass_but_for_those_listed(separator):
    results = check_estimator(separator, on_skip=None, on_fail=None)
    failed = {
        each["check_name"]: each["exception"] for each in results if each["status"] == "failed"
    }
    assert failed.keys() == FAILED_ON_PURPOSE.keys(), failed


def test_one_dimensional_data_are_one_series():
    np.testing.assert_allclose(cm.PCA().fit_transform([1, 3]), [[-1], [1]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (sparse.csr_array(np.eye(3)), r"sparse.*toarray"),
        (np.eye(3) * 1j, "Column 0 holds 1j at row 0.*convert the column"),
        (np.full((4, 3), "a"), "Column 0 holds 'a' at row 0.*convert the column"),
        (np.full((4, 3), [1, np.nan, 2]), "Column 1 has no values: leave it out"),
        (np.empty((4, 0)), "empty: pass at least one series"),
        (np.ones(3), "1 columns: pass 3.*Reshape"),
    ],
)
def test_what_scikit_learn_refuses_is_an_input_error_with_a_remedy(data, message):
    with pytest.raises(cm.InputError, match=message):
        cm.PCA().fit(mixed(50)).transform(data)


def test_other_columns_are_refused(any_kind):
    frame = mixed(400)
    any_kind.fit(frame)
    with pytest.raises(cm.InputError, match="'x3' is missing or new"):
        any_kind.transform(frame.rename(columns={"x3": "y"}))
    with pytest.raises(cm.InputError, match="2 columns: pass 3"):
        any_kind.inverse_transform(np.zeros((5, 2)))


@pytest.mark.parametrize("kind", [cm.SOBI, cm.FOTBI, cm.InnovationICA])
def test_methods_with_lags_need_enough_rows_in_time_order(kind):
    with pytest.raises(cm.InputError, match="have 13 rows"):
        kind().fit(mixed(13))
    with pytest.raises(cm.InputError, match="not in time order"):
        kind().fit(mixed(200).iloc[::-1])


@pytest.mark.parametrize(
    "separator",
    [
        cm.PCA(4),
        cm.SOBI(lags=0),
        cm.SOBI(lags=[0, 1]),
        cm.JADE(tol=-1),
        cm.JADE(max_iter=0),
        cm.FOTBI(definition="true"),
        cm.FastICA(contrast="tanh"),
        cm.FastICA(random_state="a"),
        cm.InnovationICA(max_order=1.5),
    ],
    ids=repr,
)
def test_bad_settings_are_refused(separator):
    with pytest.raises(cm.InputError, match="choose"):
        separator.fit(mixed(200))
