"""What every decomposition promises."""

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import classical
from support import assert_close, cases, monthly

METHODS = {
    "hodrick_prescott": {},
    "baxter_king": {},
    "stl": {},
    "beveridge_nelson": {},
    "structural": {},
    "dynamic_harmonic": {},
    "x11": {"model": "airline"},
    "seats": {"model": "airline"},
    "canonical": {},
    "common_trends": {},
    "dynamic_factor": {},
}
every_method = pytest.mark.parametrize("name", cases(METHODS, with_x13=["x11", "seats"]))


def split(name, data, **settings):
    return getattr(classical, name)(data, **METHODS[name] | settings)


@pytest.fixture(scope="module")
def frame():
    first = monthly(96, start="2000-03")
    return pd.DataFrame({"a": first, "b": first + monthly(96, 1, start="2000-03") / 2})


@every_method
def test_parts_add_up_keep_their_labels_and_follow_the_units(name, frame):
    found = split(name, frame)
    parts = [found.trend, found.cycle, found.season, found.irregular]
    pd.testing.assert_frame_equal(sum(parts), frame, rtol=1e-12)
    for label, part in zip(["trend", "cycle", "season", "irregular"], parts, strict=True):
        assert part.any().any() == (label in found.parts)
    assert list(found.to_frame("b")) == ["observed", *found.parts]
    assert list(found.estimates.index) == ["a", "b"]
    assert_close(found.adjusted, frame - found.season)

    scaled = split(name, frame * 1e6)
    assert_close(scaled.trend / 1e6, found.trend, 1e-3)


@every_method
def test_unusable_series_are_named(name, frame):
    with pytest.raises(cm.InputError, match="'b' has a missing value at 2000-06"):
        split(name, frame.assign(b=frame["b"].mask(frame.index == "2000-06")))
    with pytest.raises(cm.InputError, match="'b' is constant"):
        split(name, frame.assign(b=1.0))
    with pytest.raises(cm.InputError, match="There are 2 observations"):
        split(name, frame.iloc[:2])
    with pytest.raises(cm.InputError, match="does not tell the length"):
        split(name, frame.to_numpy())


def test_an_array_gives_arrays_and_a_series_gives_series(frame):
    dated, plain = classical.stl(frame["a"]), classical.stl(frame["a"].to_numpy(), period=12)
    assert dated.trend.name == "a" and isinstance(plain.trend, np.ndarray)
    assert_close(plain.to_frame(), dated.to_frame())


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("hodrick_prescott", {"smoothing": -1}, "smoothing is -1"),
        ("baxter_king", {"band": (96, 18)}, "the smaller first"),
        ("stl", {"span": 8}, "odd number"),
        ("stl", {"period": 1}, "needs a season"),
        ("stl", {"robust": "no"}, "True or False"),
        ("beveridge_nelson", {"order": 2}, "give 2 whole numbers"),
        ("structural", {"trend": "smoth"}, "Did you mean 'smooth'"),
        ("seats", {"period": 7}, "monthly or quarterly"),
        ("x11", {"model": "arima{}"}, "Unknown model"),
        ("common_trends", {"n_trends": 3}, "from 1 to 2"),
        ("dynamic_factor", {"n_factors": 2}, "from 1 to 1"),
    ],
)
def test_bad_settings_are_refused(name, settings, message, frame):
    with pytest.raises(cm.InputError, match=message):
        split(name, frame, **settings)


@pytest.mark.parametrize("name", ["common_trends", "dynamic_factor"])
def test_joint_models_need_distinct_series(name, frame):
    with pytest.raises(cm.InputError, match="at least two columns"):
        split(name, frame["a"])
    with pytest.raises(cm.InputError, match="combination of the others"):
        split(name, frame.assign(total=frame.sum(axis=1)))


def test_one_of_several_series_must_be_named(frame):
    with pytest.raises(cm.InputError, match="name one of 'a', 'b'"):
        classical.stl(frame).to_frame()
