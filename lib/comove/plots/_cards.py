"""A small chart for each series, with its labels as HTML text outside the picture.

The browser has fonts for every script, and Matplotlib for few. So no name goes into a picture.
"""

import base64
import html
import io
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from comove._base.errors import InputError
from comove._base.markup import FOR_PRINT, markdown_text
from comove.plots._series import draw, draw_fan
from comove.plots._style import COLOURS, PALETTE, WIDTH, title_of

# At this width in inches, type of 10 points is 12 pixels high on a phone.
_CARD_WIDTH, _CARD_DPI = 4.0, 200
_TICKS = 6
_FORECAST = re.compile(r"forecast|(lo|hi)[\d.]+")
_TOPIC = re.compile(r"^[^:]+:(?= )")

_Texts = Mapping[Hashable, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Cards:
    """Shows itself as a cell's last value."""

    charts: Mapping[Hashable, pd.DataFrame] = field(repr=False)
    words: _Texts = field(repr=False)
    cautions: _Texts = field(repr=False)
    reasons: _Texts = field(repr=False)
    for_print: bool

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, str | bytes], dict[str, str]]:
        key: dict[str, str] = {}
        shown = [self._card(name, key) for name in {**self.words, **self.charts}]
        marks = "".join(
            f'<span><span style="{look}"></span>{html.escape(label)}</span> '
            for label, look in key.items()
        )
        legend = f'<p class="key">{marks}</p>' if len(key) > 1 else ""
        style = files(__package__).joinpath("cards.css").read_text("utf-8")
        page = (
            f'<div class="cards tex2jax_ignore mathjax_ignore"><style>{style}</style>'
            f"{legend}{''.join(shown)}</div>"
        )
        bundle: dict[str, str | bytes] = {"text/html": page}
        if self.for_print and self.charts:
            bundle["image/png"] = self._static_picture()
        names = {**self.words, **self.charts} if self.words else {}
        return bundle, {FOR_PRINT: "\n\n".join(map(self._markdown, names))}

    def _markdown(self, name: Hashable) -> str:
        """Return a series' name, and a list of its cautions, sentences and reasons."""
        texts = [*self.cautions.get(name, ()), *self.words.get(name, ())]
        lines = [f"**{markdown_text(name)}**\n", *(f"- {markdown_text(text)}" for text in texts)]
        if reasons := self.reasons.get(name):
            lines += ["- Why this forecast:", *(f"  - {markdown_text(text)}" for text in reasons)]
        return "\n".join(lines)

    def _card(self, name: Hashable, key: dict[str, str]) -> str:
        """Return one series' HTML, and add what it draws to the key."""
        title = f'<p class="name"><bdi>{html.escape(str(name))}</bdi></p>'
        picture = self._picture(name, key) if name in self.charts else ""
        if not self.words:
            return f"<div>{title}{picture}</div>"
        cautions = "".join(
            f'<p class="caution">{html.escape(text)}</p>' for text in self.cautions.get(name, ())
        )
        words = _paragraphs(self.words.get(name, ()), "answer")
        why = _paragraphs(self.reasons.get(name, ()), "reason")
        folded = f"<details><summary>Why this forecast</summary>{why}</details>" if why else ""
        beside = f"<div>{words}</div><div>{picture}</div>"
        return f'<div class="worded">{title}{cautions}{beside}{folded}</div>'

    def _picture(self, name: Hashable, key: dict[str, str]) -> str:
        figure = Figure((_CARD_WIDTH, 2.3 if self.words else 1.6), layout="constrained")
        axes = figure.subplots()
        _draw_chart(axes, self.charts[name])
        for line in axes.lines:
            key[str(line.get_label())] = f"border-top: 3px solid {to_hex(line.get_color())}"
        for band in axes.collections:
            if not str(band.get_label()).startswith("_"):
                colour = to_hex(band.get_facecolor()[0], keep_alpha=True)  # type: ignore[arg-type]
                key[str(band.get_label())] = f"height: 0.8rem; background: {colour}"
        drawn = ", ".join(str(line.get_label()).lower() for line in axes.lines)
        alt = html.escape(f"{name} against time: {drawn}.")
        return f'<img alt="{alt}" src="data:image/png;base64,{_encoded(figure, _CARD_DPI)}">'

    def _static_picture(self) -> str:
        """Return all the charts as one picture, with their names in it."""
        columns = min(2, len(self.charts))
        rows = -(-len(self.charts) // columns)
        figure = Figure((WIDTH, 1.6 * rows + 0.5), layout="constrained")
        for number, (name, chart) in enumerate(self.charts.items(), 1):
            axes = figure.add_subplot(rows, columns, number)
            _draw_chart(axes, chart)
            axes.set_title(title_of(name, columns))
        lines, labels = axes.get_legend_handles_labels()
        if len(labels) > 1:
            figure.legend(lines, labels, loc="outside upper left", ncols=4)
        return _encoded(figure, 150)


def cards(
    charts: Mapping[Hashable, pd.DataFrame] | pd.DataFrame,
    words: _Texts | None = None,
    cautions: _Texts | None = None,
    reasons: _Texts | None = None,
    *,
    for_print: bool = False,
) -> Cards:
    """Show a small chart for each series, in a layout that fits any screen and any script.

    Parameters
    ----------
    charts : dict of DataFrame, or DataFrame
        By series, the lines to draw against the dates; or one column for each series. A column
        ``forecast`` is drawn with its limits, as `comove.forecast` names them.
    words, cautions, reasons : dict of list of str, optional
        By series, sentences to set beside its chart: plain, marked, and folded.
    for_print : bool
        Add one picture of all the charts, for a PDF or a slide. Matplotlib draws the names in it.

    Returns
    -------
    object
        It shows itself as a cell's last value.
    """
    if isinstance(charts, pd.DataFrame):
        charts = {name: y.to_frame("Observed") for name, y in charts.items()}
    if not all(isinstance(chart, pd.DataFrame) for chart in charts.values()):
        raise InputError("Pass a DataFrame, or a dict from names to frames of the lines to draw.")
    return Cards(charts, words or {}, cautions or {}, reasons or {}, for_print)


def _draw_chart(axes: Axes, chart: pd.DataFrame) -> None:
    fan = [name for name in chart if _FORECAST.fullmatch(str(name))]
    lines = chart.drop(columns=fan)
    colours = cycle(PALETTE)
    for label, y in lines.items():
        if label != "Observed":
            line = draw(axes, y, next(colours), 1.2, _TICKS)
        else:  # It gives way to any line that is drawn over it.
            colour = "0.7" if lines.shape[1] > 1 else COLOURS["Observed"]
            line = draw(axes, y, colour, 1.0 if len(y) < 150 else 0.6, _TICKS)
        line.set_label(str(label))
    if "forecast" in fan:
        rows = chart[fan].dropna(subset="forecast").rename_axis("period").reset_index()
        draw_fan(axes, rows, _TICKS)
    axes.ticklabel_format(axis="y", useOffset=False)
    low, high = axes.get_ylim()
    if 1e4 < high - low < 1e12:  # "1e6" in a corner is easily missed.
        axes.yaxis.set_major_formatter("{x:,.0f}")


def _paragraphs(sentences: Sequence[str], kind: str) -> str:
    """Return a paragraph for each sentence, with what precedes a colon in bold."""
    marked = (_TOPIC.sub(r"<b>\g<0></b>", html.escape(text)) for text in sentences)
    return "".join(f'<p class="{kind}">{text}</p>' for text in marked)


def _encoded(figure: Figure, dpi: int) -> str:
    figure.savefig(content := io.BytesIO(), format="png", dpi=dpi)
    return base64.b64encode(content.getvalue()).decode()
