"""The book's three explorers, from the results of `comove.studies.explorers`."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from comove._base.errors import InputError
from comove.plots._interactive import Axis, Explorer, Layer, Subplot, View
from comove.plots._style import COLOURS, PALETTE

_Views = dict[tuple[Hashable, ...], View]
_GREY = "#999999"
_MOST_POINTS = 400
_ALPHA = 0.05
_TIES = {
    "values": ("Values", _GREY),
    "squares": ("Squares", PALETTE[1]),
    "lagged": ("One period apart", PALETTE[2]),
}


def explore_rotations(turned: pd.DataFrame) -> Explorer:
    """Let the reader rotate two whitened series, and watch their dependence.

    Parameters
    ----------
    turned : DataFrame
        From `comove.studies.explorers.rotations`.

    Returns
    -------
    object
        It shows itself as a cell's last value, and as a still picture in print.
    """
    sides = Axis("First series", -3.5, 3.5), Axis("Second series", -3.5, 3.5)
    angle = Axis("Angle in degrees", 0, 90, {d: str(d) for d in range(0, 91, 15)})
    size = Axis("Size of the correlation", -0.02, max(turned[list(_TIES)].max().max() * 1.1, 0.5))
    views: _Views = {}
    for pair, rows in turned.groupby("pair", sort=False):
        degrees = rows.index.get_level_values("degrees")
        curves = [Layer("line", degrees, rows[k], c, label) for k, (label, c) in _TIES.items()]
        for now, row in rows.droplevel("pair").iterrows():
            x, y = row["points"][:_MOST_POINTS].T
            cloud = Layer("points", x, y, PALETTE[0])
            marked = [*curves, Layer("rule", now, 0, COLOURS["Observed"])]
            text = (
                f"Correlation of the values {row['values']:.2f}, of their squares "
                f"{row['squares']:.2f}, and one period apart {row['lagged']:.2f}."
            )
            panels = [Subplot(*sides, [cloud], is_square=True), Subplot(angle, size, marked)]
            views[pair, f"{now}°"] = View(text, panels)
    about = "A scatter plot of two turned series, beside three correlations against the angle."
    return Explorer({"Sources": "menu", "Angle": "slider"}, next(iter(views)), about, views)


def explore_ssa(
    observed: pd.Series, choices: pd.DataFrame, window: int, rank: int, unit: str
) -> Explorer:
    """Let the reader move SSA's window and rank, and watch the reconstruction and forecasts.

    Parameters
    ----------
    observed : Series
        The months to show, the forecast ones included.
    choices : DataFrame
        From `comove.studies.explorers.ssa_choices`.
    window, rank : int
        Where the controls start.
    unit : str

    Returns
    -------
    object
        As from `explore_rotations`.
    """
    if (window, rank) not in choices.index:
        raise InputError(f"Window {window} with rank {rank} is no row of choices: pick one.")
    if not isinstance(observed.index, pd.PeriodIndex) or observed.index.freqstr != "M":
        raise InputError("observed must be monthly: give it a PeriodIndex of months.")

    def line(series: pd.Series, colour: str, label: str) -> Layer:
        shown = series.loc[observed.index[0] :]
        return Layer("line", 1970 + shown.index.asi8 / 12, shown.to_numpy(), colour, label)

    data, margin = line(observed, _GREY, "Observed"), np.ptp(observed.to_numpy()) / 5 or 1
    time = Axis("Year", data.x[0], data.x[-1])
    level = Axis(unit, observed.min() - margin, observed.max() + margin)
    colours = {"Reconstruction": COLOURS["Observed"]} | {k: COLOURS[k] for k in ("SSA-R", "SSA-V")}
    views: _Views = {}
    for key, row in choices.iterrows():
        layers = [data, *(line(row[name], colour, name) for name, colour in colours.items())]
        origin = Layer("rule", layers[1].x[-1], 0, "#CCCCCC")
        fit, first, second = (f"{row[f'{name} RMSE']:#.3g}".rstrip(".") for name in colours)
        text = f"RMSE of the fit {fit}, of SSA-R {first}, and of SSA-V {second}."
        views[key] = View(text.replace("nan", "none"), [Subplot(time, level, [origin, *layers])])
    about = "The last years of the series, with its reconstruction and two forecasts."
    return Explorer({"Window": "slider", "Rank": "slider"}, (window, rank), about, views)


def explore_placebos(cells: pd.DataFrame) -> Explorer:
    """Let the reader pick a country, industry and horizon, and compare real partners with placebos.

    Parameters
    ----------
    cells : DataFrame
        From `comove.studies.explorers.placebo_cells`.

    Returns
    -------
    object
        As from `explore_rotations`.
    """
    views: _Views = {}
    for key, rows in cells.groupby(["country", "target", "horizon"], sort=False):
        kinds, real = rows.index.get_level_values("partners"), rows["real"].iloc[0]
        layers = [
            Layer("dots", x, np.linspace(-0.3, 0.3, len(x)) - k, PALETTE[2 * k], kinds[k])
            for k, x in enumerate(rows["ratios"])
        ]
        layers += [
            Layer("rule", real, 0, COLOURS["HMSSA-R"], "Real partners"),
            Layer("rule", 1, 0, _GREY, "No partner"),
        ]
        values = np.hstack([layer.x for layer in layers])
        x = Axis("RMSE of MSSA over SSA", np.nanmin(values) - 0.02, np.nanmax(values) + 0.02)
        tests = " and ".join(
            f"{p:.2f} ({kind.lower()})" for kind, p in zip(kinds, rows["pvalue"], strict=True)
        )
        text = (
            f"{_verdict(rows)} {_best_partner(rows, key[1])}Real partners give a ratio of "
            f"{real:.3f}. The p-values are {tests}."
        )
        views[key] = View(
            text, [Subplot(x, Axis("Sets of placebos", 0.4 - len(kinds), 0.6, {}), layers)]
        )
    about = "Two rows of dots for the placebos' ratios, and a line for that of the real partners."
    controls = dict.fromkeys(["Data", "Target", "Horizon"], "menu")
    return Explorer(controls, next(iter(views)), about, views)


def _verdict(rows: pd.DataFrame) -> str:
    """Say what one case's tests show, one for each kind of placebo."""
    passed = rows["pvalue"] <= _ALPHA
    if 1 / (1 + rows["ratios"].map(len).min()) > _ALPHA:
        return "Verdict: none, since so few placebos cannot show anything at 5%."
    if not passed.any():
        return "Verdict: no better than placebos, at 5%."
    if not passed.all():
        return "Verdict: unclear. Better than one kind of placebo at 5%, but not than the other."
    loses = ", yet no better than no partner" if rows["real"].iloc[0] >= 1 else ""
    return f"Verdict: better than placebos at 5%{loses}. Among so many cases, some are by chance."


def _best_partner(rows: pd.DataFrame, target: Hashable) -> str:
    if "best" not in rows or pd.isna(best := rows["best"].iloc[0]):
        return ""
    subject = "The partner that is most often best" if target == "All" else "The best partner"
    return f"{subject} is {best}. "
