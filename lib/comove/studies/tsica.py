"""TSICA on many short windows, and the two questions that its paper leaves open."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
from sklearn.kernel_ridge import KernelRidge

from comove import simulate
from comove._base.arguments import real_number, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.notices import Notice, carries_notices, notify
from comove._base.series import Floats, check_table
from comove._compute.sizes import check_replications
from comove.forecasting import (
    AR,
    TSICA,
    Forecaster,
    LagRegression,
    Plan,
    RollingForecasts,
    plan,
    run_plans,
)
from comove.ica import ConvergenceWarning
from comove.preparation import Events, event_mask
from comove.results import Record, Study, Unit, in_parallel, look_up, where_converged
from comove.studies._steps.network import TanhNetwork
from comove.studies._steps.replications import spans
from comove.studies.design import cleaned

__all__ = ["correlation_experiment", "predictors", "summary", "windows"]

# The AR coefficients of the two sources, and the variance of the partner's idiosyncratic noise.
_DESIGNS = {
    "Different memories": (0.9, 0.0, 0.0),
    "The same memory": (0.5, 0.5, 0.0),
    "Different memories, noisy partner": (0.9, 0.0, 0.0199),
}
_BATCH = 20
_COLUMNS = ["design", "length", "replication", "correlation", "AR", "TSICA", "converged"]


def predictors(order: int, random_state: int = 0) -> dict[str, Forecaster]:
    """Return three ways to forecast a factor from its last values. None has been tuned.

    Parameters
    ----------
    order : int
        How many values they see.
    random_state : int
        For the network's first weights.

    Returns
    -------
    dict of Forecaster
        "AR"; "Neural network", with one layer of four tanh units; and "Radial basis", a kernel
        ridge regression with a Gaussian bump at each training point.
    """
    network = TanhNetwork(random_state=random_state)
    kernel_ridge = KernelRidge(alpha=0.1, kernel="rbf", gamma=0.5 / whole_number("order", order, 1))
    return {
        "AR": AR(order),
        "Neural network": LagRegression(network, order),
        "Radial basis": LagRegression(kernel_ridge, order),
    }


@carries_notices
def windows(
    frame: pd.DataFrame,
    models: Mapping[Hashable, Forecaster],
    learning: int,
    test_size: int,
    count: int | None = None,
    n_jobs: int | None = None,
    country: Sequence[str] | None = None,
    events: Events = None,
) -> pd.DataFrame:
    """Repeat a one-origin experiment along a sample: learn on a window, then forecast a path.

    Test periods do not overlap, and the last one ends with the sample. A window is left out if a
    series is constant before its test. Results are cached, unless a model is your own.

    Parameters
    ----------
    frame : DataFrame
    models : dict of Forecaster
    learning, test_size : int
        The periods that a model sees, and those that it forecasts.
    count : int, optional
        Use at most this many windows, evenly spread.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.
    country, events : list of str, optional
        For `comove.studies.design.cleaned`, in each window. A test with an event is left out.

    Returns
    -------
    DataFrame
        One row per ``origin``, ``model`` and ``series``, with the ``mse`` along the path; the
        message of a ``failure``, where that is NaN; whether the fit ``warned``; and the series'
        ``correlation`` with the first in the learning period.
    """
    steps = whole_number("test_size", test_size, 1, len(frame) - 2, "less than the sample")
    size = whole_number("learning", learning, 2, len(frame) - steps, "the sample less test_size")
    ends = np.arange(len(frame), size + steps - 1, -steps)[::-1]
    is_event = event_mask(events, frame.index)
    ends = ends[[not is_event[end - steps : end].any() for end in ends]]
    ends = ends[[frame.iloc[end - steps - size : end - steps].nunique().min() > 1 for end in ends]]
    if not ends.size:
        raise InputError("Every window has an event in its test, or a constant series: add data.")
    if count is not None:
        kept = min(whole_number("count", count, 1), len(ends))
        ends = ends[np.linspace(len(ends) - 1, 0, kept).round().astype(int)[::-1]]
    samples = [frame.iloc[end - size - steps : end] for end in ends]
    if country or events:
        samples = [cleaned(sample, steps, country, events) for sample in samples]
    plans = [plan(check_table(sample, in_time=True), models, steps, steps) for sample in samples]
    subject = ", ".join(map(str, [*frame.columns, *models]))
    units = [
        Unit(f"{subject}, after {sample.index[size - 1]}", planned, models)
        for sample, planned in zip(samples, plans, strict=True)
    ]
    rows = []
    for planned, record in zip(plans, look_up(_WINDOWS, units, n_jobs), strict=True):
        learnt = planned.tasks[0].data.to_frame().iloc[:size]
        correlations = learnt.corr().iloc[0]
        outcomes = zip(models, record["mse"], record["failure"], record["warned"], strict=True)
        for model, errors, failure, warned in outcomes:
            for (series, correlation), mse in zip(correlations.items(), errors, strict=True):
                row = (learnt.index[-1], model, series, mse, failure or None, warned, correlation)
                rows.append(row)
    names = ["origin", "model", "series", "mse", "failure", "warned", "correlation"]
    scores = pd.DataFrame(rows, columns=names)
    for name, failed in scores.dropna(subset="failure").groupby("model", sort=False):
        text = f"{name} failed in {failed['origin'].nunique()} of {len(ends)} windows."
        notify(Notice(f"{text} {failed['failure'].iloc[0]}", "failed fits"))
    return scores


def summary(scores: pd.DataFrame, benchmark: Hashable) -> pd.DataFrame:
    """Compare each model with one of them, window by window, on a logarithmic scale.

    Parameters
    ----------
    scores : DataFrame
        From `windows`.
    benchmark : str

    Returns
    -------
    DataFrame
        By model: the ``Relative error``, a geometric mean over windows and series, and its
        ``Standard error``; the ``Wins``, in which it is below 1; and how many ``Windows`` there
        were, how many ``Failed``, and how many ``Warned``.
    """
    models = list(scores["model"].unique())
    if benchmark not in models:
        raise InputError(f"There is no model {benchmark!r}: choose the benchmark from {models}.")
    errors = scores.pivot(index=["origin", "series"], columns="model", values="mse")
    log_ratios = errors.div(errors[benchmark], axis=0).apply(np.log).groupby("origin").mean()
    relative = np.exp(log_ratios.mean())
    fits = scores.drop_duplicates(["origin", "model"]).groupby("model")
    table = {
        "Relative error": relative,
        "Standard error": relative * log_ratios.sem(),
        "Wins": (log_ratios < 0).sum().drop(benchmark).astype("Int64"),
        "Windows": fits.size(),
        "Failed": fits["failure"].count(),
        "Warned": fits["warned"].sum(),
    }
    return pd.DataFrame(table).loc[models]


def _score_windows(plans: Sequence[Plan], n_jobs: int | None) -> list[Record]:
    return list(map(_score_window, plans, run_plans(plans, n_jobs)))


def _score_window(planned: Plan, rolled: list[RollingForecasts]) -> Record:
    (size,) = planned.tasks[0].sizes
    actual = planned.tasks[0].data.to_frame().to_numpy()[size:]
    record: Record = {"mse": [], "failure": [], "warned": []}
    for done in rolled:
        messages = {problem.kind: problem.message for problem in done.problems}
        record["mse"].append(((actual - done.paths[0]) ** 2).mean(axis=0))
        record["failure"].append(messages.get("failure", ""))
        record["warned"].append("warning" in messages)
    return record


def _unwarned(stored: Record, fresh: Record) -> tuple[Record, Record]:
    """Leave out the fits that warned: they did not converge, so rounding decides their result."""
    settled = ~(np.asarray(stored["warned"]) | np.asarray(fresh["warned"]))
    return {"mse": np.asarray(stored["mse"])[settled]}, {"mse": np.asarray(fresh["mse"])[settled]}


_WINDOWS = Study("tsica-windows", _score_windows, draws=3, tolerance=3e-3, comparable=_unwarned)


def correlation_experiment(
    correlations: Iterable[float] = (0, 0.5, 0.8, 0.95, 0.99),
    lengths: Iterable[int] = (56, 500),
    replications: int = 1000,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Find what a partner of a given correlation adds to a target's next forecast.

    The target is the sum of two AR(1) sources of equal variance, with uniform shocks. The partner
    blends it with their difference. In three designs the coefficients are 0.9 and 0; both 0.5; and
    0.9 and 0 with 2% of the partner's variance being noise of its own. Every correlation gets the
    same draws. Results are cached.

    Parameters
    ----------
    correlations : list of float
        From -0.99 to 0.99.
    lengths : list of int
        The sample sizes.
    replications, random_state : int
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        One row per ``design``, ``length``, ``replication`` and ``correlation``. It holds the
        expected squared error, given the sample, of ``AR`` and of ``TSICA``, and whether FastICA
        ``converged``. Fits that did not converge are scored as they stand.
    """
    levels = tuple(real_number("A correlation", value, -0.99, 0.99) for value in correlations)
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    sizes = whole_numbers("lengths", lengths, 10)
    check_replications(count, len(_DESIGNS) * len(levels) * sum(3e-3 + 2e-6 * n for n in sizes))
    cells = list(product(_DESIGNS, sizes, spans(count, _BATCH)))
    units = [
        Unit(
            f"{design}, length {length}, replications from {span[0]:03}",
            (design, length, span, levels, seed),
            design,
        )
        for design, length, span in cells
    ]
    rows = []
    records = look_up(_PARTNERS, units, n_jobs)
    for (design, length, span), record in zip(cells, records, strict=True):
        fits = _by_fit(record)
        scores = zip(fits["AR"], fits["TSICA"], fits["converged"], strict=True)
        for case, score in zip(product(span, levels), scores, strict=True):
            rows.append((design, length, *case, *score))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _by_fit(record: Record) -> Record:
    """Expand a record to one value of each kind for each replication and correlation."""
    count = len(record["TSICA"])
    return {
        "AR": np.repeat(record["AR"], count // len(record["AR"])),
        "TSICA": record["TSICA"],
        "converged": ~np.isin(np.arange(count), record["stalled"]),
    }


def _converged(stored: Record, fresh: Record) -> tuple[Record, Record]:
    return where_converged("TSICA")(_by_fit(stored), _by_fit(fresh))


def _score_partners(task: tuple[str, int, range, tuple[float, ...], int]) -> Record:
    """Return the expected squared errors, and the positions of the fits that did not converge.

    The AR's error is kept once for each replication, since no partner enters it.
    """
    design, length, span, levels, seed = task
    *coefficients, noise = _DESIGNS[design]
    phi = np.array(coefficients)
    alone, together, warned = [], [], []
    for replication in span:
        rng = np.random.default_rng([seed, length, replication])
        sources = np.column_stack([_source(value, length, rng) for value in phi]) / np.sqrt(2)
        target, contrast, own = sources.sum(axis=1), sources @ [1, -1], rng.normal(size=length)
        # Knowing the sources, we can average over the next shock exactly and not by drawing it.
        ideal, floor = phi @ sources[-1], (1 - phi**2).mean()
        alone.append(floor + (AR().fit(target).forecast(1)[0] - ideal) ** 2)
        for rho in levels:
            rest = np.sqrt(max(1 - rho**2 - noise, 0))
            partner = rho * target + rest * contrast + np.sqrt(noise) * own
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", ConvergenceWarning)
                found = TSICA().fit(np.column_stack([target, partner])).forecast(1)[0, 0]
            together.append(floor + (found - ideal) ** 2)
            warned.append(bool(caught))
    return {"AR": alone, "TSICA": together, "stalled": np.flatnonzero(warned)}


_PARTNERS = Study(
    "tsica-partners",
    in_parallel(_score_partners, "Partners"),
    digits=4,
    tolerance=1e-3,  # The last stored digit may round either way.
    comparable=_converged,
)


def _source(phi: float, length: int, rng: np.random.Generator) -> Floats:
    """Return an AR(1) of mean 0 and variance 1."""
    path = simulate.AR([phi], simulate.Noise("uniform")).sample(length, rng)
    return np.asarray((path - 0.5 / (1 - phi)) * np.sqrt(12 * (1 - phi**2)))
