"""A figure with controls and no server: every state is in the page, and a script draws it."""

import base64
import html
import io
import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from comove._base.series import Data
from comove.plots._style import WIDTH, literal

# Positions are sent as whole thousandths of a panel, which is finer than a screen.
_STEPS = 1000


class Layer(NamedTuple):
    """A "line", a cloud of "points", a few larger "dots", or a vertical "rule" at one x."""

    kind: str
    x: Data
    y: Data
    colour: str
    label: str = ""


class Axis(NamedTuple):
    """An axis' label and limits. By default its ticks are round numbers."""

    label: str
    low: float
    high: float
    ticks: Mapping[float, str] | None = None

    def marks(self) -> Mapping[float, str]:
        if self.ticks is not None:
            return self.ticks
        values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
        inside = (v for v in np.round(values, 12) if self.low <= v <= self.high)
        return {v: f"{v:zg}".replace("-", "−") for v in inside}

    def place(self, values: Data) -> list[int | None]:
        shares = np.clip((np.atleast_1d(values) - self.low) / (self.high - self.low), -9, 10)
        return [None if np.isnan(share) else round(share * _STEPS) for share in shares]


class Subplot(NamedTuple):
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    is_square: bool = False


class View(NamedTuple):
    """What one setting of the controls shows."""

    text: str
    panels: Sequence[Subplot]


@dataclass(frozen=True, eq=False)
class Explorer:
    """Shows itself as a cell's last value. Print, and a page without scripts, get the first view.

    `controls` names each "slider" or "menu", and `views` is keyed by their values in that order.
    """

    controls: Mapping[str, str]
    start: tuple[Hashable, ...]
    description: str
    views: Mapping[tuple[Hashable, ...], View] = field(repr=False)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        self.first_view().savefig(png := io.BytesIO(), format="png")
        picture, here = base64.b64encode(png.getvalue()).decode(), files(__package__)
        style, script = (here.joinpath(f"explorer.{x}").read_text("utf-8") for x in ("css", "js"))
        # With no "<" in it, no name can end the script element.
        data = json.dumps(self._data(), separators=(",", ":")).replace("<", "\\u003c")
        page = (
            f'<div class="explorer tex2jax_ignore mathjax_ignore"><style>{style}</style>'
            f'<img class="still" alt="{html.escape(self.description)}" '
            f'src="data:image/png;base64,{picture}">'
            f'<script type="application/json">{data}</script></div><script>{script}</script>'
        )
        return {"text/html": page, "image/png": picture}

    def _data(self) -> dict[str, Any]:
        parts: dict[str, int] = {}

        def shared(part: object) -> int:
            return parts.setdefault(json.dumps(part), len(parts))

        def axis(each: Axis) -> int:
            marks = each.marks()
            return shared([each.label, each.place(list(marks)), list(marks.values())])

        def panel(each: Subplot) -> list[object]:
            layers = [
                [kind, shared(each.x.place(x)), shared(each.y.place(y)), colour, label]
                for kind, x, y, colour, label in each.layers
            ]
            return [axis(each.x), axis(each.y), list(map(shared, layers)), each.is_square]

        views = [
            [list(map(str, key)), view.text, list(map(panel, view.panels))]
            for key, view in self.views.items()
        ]
        return {
            "controls": list(self.controls.items()),
            "start": list(map(str, self.start)),
            "description": self.description,
            "steps": _STEPS,
            "views": views,
            "parts": list(map(json.loads, parts)),
        }

    def first_view(self) -> Figure:
        """Draw what the controls show at the start."""
        view, figure = self.views[self.start], Figure((WIDTH, 3.4), layout="constrained")
        grid = figure.subplots(1, len(view.panels), squeeze=False)
        for axes, panel in zip(grid.flat, view.panels, strict=True):
            _draw(axes, panel)
        settings = zip(self.controls, self.start, strict=True)
        title = "; ".join(f"{name}: {value}" for name, value in settings)
        figure.suptitle(literal(title), x=0.01, ha="left", fontsize="medium")
        figure.legend(loc="outside lower left", ncols=4)
        return figure


def _draw(axes: Axes, panel: Subplot) -> None:
    for kind, x, y, colour, label in panel.layers:
        if kind == "rule":
            axes.axvline(x, color=colour, label=label)
        else:
            marker = {"line": "-", "points": ".", "dots": "o"}[kind]
            axes.plot(x, y, marker, color=colour, label=label, markersize=4)
    for side, axis in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
        side.set_ticks(list(axis.marks()), list(axis.marks().values()))
        side.set_label_text(literal(axis.label))
    axes.set(xlim=panel.x[1:3], ylim=panel.y[1:3], box_aspect=1 if panel.is_square else None)
