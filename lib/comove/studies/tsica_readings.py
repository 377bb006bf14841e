"""The TSICA paper's two experiments, under each way of filling in what it leaves out."""

from collections.abc import Hashable, Iterable
from itertools import combinations, product

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from comove._base.arguments import real_number, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.series import Floats, check_table
from comove.forecasting import AR, TSICA, Forecaster
from comove.preparation import Events, event_mask

__all__ = ["estimators", "groups", "origins", "replay"]

_METHODS = ("yule-walker", "least squares")
_ESTIMATORS = tuple(product(_METHODS, (True, False)))


def origins(frame: pd.DataFrame, errors: pd.Series, lengths: Iterable[int]) -> pd.DataFrame:
    """Find how nearly an AR(1) from each origin of each series gives some reported errors.

    A reading is a length of learning and an estimator: Yule-Walker or least squares, with or
    without a constant. Its misfit is the worst of its errors' ratios to those reported, larger over
    smaller, less 1. The search looks past each origin: it identifies a forecast, and makes none.

    `errors` holds mean squared errors along one path, indexed by the number of steps that each
    covers, and `lengths` are the numbers of periods to learn from. The result has one row per
    ``series`` and ``origin``: how many ``readings`` were tried, and the closest one's ``misfit``,
    ``length``, ``method`` and ``constant``.
    """
    frame = check_table(frame, in_time=True).to_frame()
    steps, wanted = _reported(errors)
    room = len(frame) - steps[-1]
    sizes = whole_numbers("lengths", lengths, 3, room, "the sample less the longest path")
    readings = pd.DataFrame(
        [(size, *estimator) for size in sizes for estimator in _ESTIMATORS],
        columns=["length", "method", "constant"],
    )
    found = []
    for name, series in frame.items():
        # A reading has no misfit at an origin that comes too early for its length.
        misfits = np.full((len(readings), room), np.nan)
        for row, (size, method, constant) in enumerate(readings.itertuples(index=False)):
            spans = sliding_window_view(series.to_numpy(), size + steps[-1])
            ours = _running_errors(spans[:, :size], spans[:, size:], method, constant)
            misfits[row, size - 1 :] = _misfit(ours[steps - 1], wanted[:, None])
        misfits = misfits[:, sizes[0] - 1 :]
        closest = readings.iloc[np.nanargmin(misfits, axis=0)].reset_index(drop=True)
        summary = {
            "series": name,
            "origin": frame.index[sizes[0] - 1 : room],
            "readings": (~np.isnan(misfits)).sum(axis=0),
            "misfit": np.nanmin(misfits, axis=0),
        }
        found.append(pd.DataFrame(summary).join(closest))
    return pd.concat(found, ignore_index=True)


def replay(
    frame: pd.DataFrame,
    series: Hashable,
    origin: pd.Period | str,
    length: int,
    model: Forecaster,
    errors: pd.Series,
) -> pd.Series:
    """Compare one forecast, by any model, with reported `errors` like those of `origins`.

    The model learns from all of `frame`, over the `length` periods that end with `origin`, and only
    `series` is scored. The result is the mean squared error over each number of steps, and last the
    ``misfit``, as in `origins`.
    """
    frame = check_table(frame, in_time=True).to_frame()
    steps, wanted = _reported(errors)
    if series not in frame.columns:
        raise InputError(f"There is no series {series!r}: choose from {list(frame.columns)}.")
    end = frame.index.get_loc(origin) if origin in frame.index else None
    if not isinstance(end, int) or end + steps[-1] >= len(frame):
        raise InputError(
            f"origin is {origin}: give a period of the data with {steps[-1]} after it."
        )
    size = whole_number("length", length, 1, end + 1, "the periods up to the origin")
    span = frame.to_numpy()[end + 1 - size : end + 1 + steps[-1]]
    path_errors = span[size:] - model.fit(span[:size]).forecast(int(steps[-1]))
    squares = path_errors[:, frame.columns.get_loc(series)] ** 2
    ours = squares.cumsum()[steps - 1] / steps
    return pd.Series([*ours, float(_misfit(ours, wanted))], [*steps.tolist(), "misfit"])


def _reported(errors: pd.Series) -> tuple[np.ndarray, Floats]:
    """Return the numbers of steps, in order, and the error over each."""
    if not isinstance(errors, pd.Series) or errors.index.has_duplicates:
        raise InputError("errors must be a Series with one error for each number of steps.")
    steps = np.array(whole_numbers("the index of errors", errors.index, 1))
    wanted = np.array([real_number("An error", errors[step], 0) for step in steps])
    if not wanted.all():
        raise InputError("An error is 0, and so has no ratio to another: leave it out.")
    return steps, wanted


def _misfit(ours: Floats, wanted: Floats) -> Floats:
    with np.errstate(divide="ignore"):  # A perfect forecast is infinitely far from any error.
        return np.asarray(np.maximum(ours / wanted, wanted / ours).max(axis=0) - 1)


def _running_errors(past: Floats, future: Floats, method: str, constant: bool) -> Floats:
    """Return the mean squared error up to each step, of shape (steps, samples)."""
    intercept, slope = _fit_ar1(past, method, constant)
    forecast, squares = past[:, -1], []
    for actual in future.T:
        forecast = intercept + slope * forecast
        squares.append((actual - forecast) ** 2)
    return np.cumsum(squares, axis=0) / np.arange(1, len(squares) + 1)[:, None]


def _fit_ar1(past: Floats, method: str, constant: bool) -> tuple[Floats, Floats]:
    """Fit `AR` of order 1 to every row at once: a search has millions of them."""
    before, after = past[:, :-1], past[:, 1:]
    # Yule-Walker takes the means and the variance from the whole sample, and least squares each
    # from its own side of the regression.
    left, right = (past, past) if method == "yule-walker" else (after, before)
    mean_after = constant * left.mean(axis=1)
    mean_before = constant * right.mean(axis=1)
    deviations = right - mean_before[:, None]
    variance = np.einsum("ij,ij->i", deviations, deviations)
    lagged = deviations[:, : before.shape[1]]
    covariance = np.einsum("ij,ij->i", lagged, after - mean_after[:, None])
    slope = np.divide(covariance, variance, out=np.zeros(len(past)), where=variance > 0)
    return mean_after - slope * mean_before, slope


def estimators(frame: pd.DataFrame, test_size: int) -> pd.DataFrame:
    """Forecast the last `test_size` periods by an AR(1) and by TSICA, with each estimator.

    The result has one row per ``method``, ``constant``, ``series``, ``step`` and ``model``. It
    holds the ``mse`` up to that step, and whether the forecast has by then moved the ``right_way``.
    """
    frame = check_table(frame, in_time=True).to_frame()
    past, future = _split(frame, test_size)
    rows = []
    for method, constant in _ESTIMATORS:
        alone = AR(1, constant, method)
        for name, model in {"AR": alone, "TSICA": TSICA(alone)}.items():
            path = model.fit(past).forecast(len(future))
            errors = pd.DataFrame((future - path) ** 2).expanding().mean().to_numpy()
            agrees = np.sign(path - past[-1]) == np.sign(future - past[-1])
            for step, j in np.ndindex(errors.shape):
                case = (method, constant, frame.columns[j], step + 1, name)
                rows.append((*case, errors[step, j], agrees[step, j]))
    names = ["method", "constant", "series", "step", "model", "mse", "right_way"]
    return pd.DataFrame(rows, columns=names)


def groups(
    frame: pd.DataFrame, orders: Iterable[int], test_size: int, events: Events = None
) -> pd.DataFrame:
    """Forecast the last `test_size` periods by TSICA, from every group of the series.

    There may be at most six series, since each one doubles the groups. The autoregressions have
    these `orders`, and a constant. Any `events` in the test are not scored.

    The result has one row per ``method``, ``order``, ``group`` and ``series`` in it. The group is a
    tuple of names, and ``size`` their number. The ``mse`` is along the path, and ``relative`` is
    its ratio to that of the series alone.
    """
    frame = check_table(frame, in_time=True).to_frame()
    count = whole_number("The number of series", frame.shape[1], 1, 6)
    past, future = _split(frame, test_size)
    is_scored = ~event_mask(events, frame.index[-test_size:])
    subsets = [list(c) for size in range(count) for c in combinations(range(count), size + 1)]
    rows = []
    for method, order, members in product(_METHODS, whole_numbers("orders", orders, 1), subsets):
        path = TSICA(AR(order, method=method)).fit(past[:, members]).forecast(len(future))
        errors = ((future[:, members] - path)[is_scored] ** 2).mean(axis=0)
        group = tuple(frame.columns[members])
        for series, mse in zip(group, errors, strict=True):
            rows.append((method, order, group, len(group), series, mse))
    scores = pd.DataFrame(rows, columns=["method", "order", "group", "size", "series", "mse"])
    # The groups of one come first.
    alone = scores.groupby(["method", "order", "series"])["mse"].transform("first")
    return scores.assign(relative=scores["mse"] / alone)


def _split(frame: pd.DataFrame, test_size: int) -> tuple[Floats, Floats]:
    steps = whole_number("test_size", test_size, 1, len(frame) - 2, "less than the sample")
    values = frame.to_numpy()
    return values[:-steps], values[-steps:]
