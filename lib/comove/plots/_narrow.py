"""Lay a figure out again for a phone: narrower, so that type of the same size reads larger."""

import copy
import io
import re
import textwrap
import warnings
from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text

#: In inches. A screen of 390 pixels then shows type of 10 points at nearly 11 pixels.
NARROW = 4.6
#: For figures that the general rule does not suit: what draws each at that width.
OWN_LAYOUTS: WeakKeyDictionary[Figure, Callable[[], Figure]] = WeakKeyDictionary()

_ROOMIER = 5.4  # for many panels in a row, or for a second try
_DPI = 180
_LETTER_INCHES = 0.075
_KEY_INCHES = 0.62  # a legend's sample, and the space round it
_LEGEND_ROW_INCHES = 0.21
_LONGEST_ROW_NAME = 22
_TICK_GAP = 12  # pixels
_ALLOWED_OVERLAP = 4  # pixels by which the boxes of two texts may overlap while their ink does not
_NUMBER = re.compile(r"[−-]?[\d.,]+%?|\$.*\$|[A-Z][a-z]{2}")


def narrow_picture(figure: Figure) -> bytes | None:
    """Return a PNG for a phone, or None if its texts would collide. `figure` stays as it is."""
    if figure in OWN_LAYOUTS:
        return _picture(OWN_LAYOUTS[figure]())
    if not _can_be_squeezed(figure):
        return None
    for width in (NARROW, _ROOMIER) if _columns(figure) <= 2 else (_ROOMIER,):
        if picture := _picture(copy.deepcopy(figure), width):
            return picture
    return None


def _picture(figure: Figure, width: float | None = None) -> bytes | None:
    plt.close(figure)  # A copy joins pyplot's open figures, and a notebook would show it.
    canvas: Any = FigureCanvasAgg(figure)
    figure.set_dpi(_DPI)
    with warnings.catch_warnings(record=True) as caught:
        # Matplotlib warns when the layout leaves the panels no room.
        warnings.simplefilter("always", UserWarning)
        if width:
            _squeeze(figure, width)
        canvas.draw()
    if any(each.category is UserWarning for each in caught) or not _has_no_overlap(figure):
        return None
    imsave(content := io.BytesIO(), canvas.buffer_rgba(), format="png")
    return content.getvalue()


def _can_be_squeezed(figure: Figure) -> bool:
    is_flexible = isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine)
    # An annotation that a callable positions would keep the original figure's position.
    notes = [text for axes in figure.axes for text in axes.texts]
    is_tied = any(callable(getattr(note, "xycoords", None)) for note in notes)
    return is_flexible and not is_tied and figure.get_figwidth() > _ROOMIER


def _columns(figure: Figure) -> int:
    grids = [axes.get_gridspec() for axes in _panels(figure)]
    return max((grid.ncols for grid in grids if grid), default=1) * max(len(figure.subfigs), 1)


def _panels(figure: Figure) -> list[Axes]:
    return [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]


def _squeeze(figure: Figure, width: float) -> None:
    panels = _panels(figure)
    height = figure.get_figheight()
    if all(axes.get_aspect() != "auto" or axes.get_box_aspect() for axes in panels):
        height *= 0.8  # Panels of a fixed shape lose height with their width.
    for legend in list(figure.legends):
        height += _LEGEND_ROW_INCHES * _reflow_legend(figure, legend, width)
    figure.set_size_inches(width, height)
    for text in figure.texts:
        _wrap(text, width if not text.get_rotation() else height)
    for axes in panels:
        _wrap_names(axes, (width - 0.5) / _columns(figure) - 0.2)
    engine: Any = figure.get_layout_engine()
    engine.execute(figure)
    rotated = [_separate_ticks(axes.xaxis) for axes in figure.axes if axes.axison]
    if not any(rotated):
        figure.set_layout_engine("none")  # The layout is the slow step, and it still holds.


def _wrap(text: Text, inches: float) -> None:
    letters = int(inches / _LETTER_INCHES * 10 / float(text.get_fontsize()))
    text.set_text(_wrapped(text.get_text(), letters))


def _wrapped(words: str, letters: int) -> str:
    if "$" in words or not words.strip():
        return words
    lines = (textwrap.fill(x, max(letters, 8), break_long_words=False) for x in words.split("\n"))
    return "\n".join(lines)


def _wrap_names(axes: Axes, inches: float) -> None:
    """Wrap a panel's titles and its long row names."""
    names = [label.get_text() for label in axes.get_yticklabels()]
    # The TeX of a power is long, but it renders short.
    words = [name for name in names if not name.startswith("$")]
    longest = max(map(len, words), default=0)
    if longest > _LONGEST_ROW_NAME:
        axes.set_yticks(axes.get_yticks(), [_wrapped(name, _LONGEST_ROW_NAME) for name in names])
    for text in [*_titles(axes), axes.xaxis.label]:
        if text.get_in_layout():
            _wrap(text, inches)


def _titles(axes: Axes) -> list[Text]:
    texts = (child for child in axes.get_children() if isinstance(child, Text))
    return [text for text in texts if text not in axes.texts]


def _reflow_legend(figure: Figure, legend: Legend, width: float) -> int:
    """Give a legend as many columns as fit, and return about how many rows it gains."""
    labels = [text.get_text() for text in legend.get_texts()]
    inches = legend.get_window_extent().width / figure.dpi
    if inches < width - 0.1:
        return 0
    entry = _KEY_INCHES + _LETTER_INCHES * max(map(len, labels))
    columns = max(int(width / entry), 1)
    handles: Any = legend.legend_handles
    title = legend.get_title().get_text() or None
    figure.legends.remove(legend)  # Its own `remove` still points at the figure that was copied.
    figure.legend(handles, labels, loc="outside upper left", ncols=columns, title=title)
    return -(-len(labels) // columns) - 1


def _separate_ticks(axis: Axis) -> bool:
    """Thin out overlapping numeric ticks, or rotate named ones. Say if any were rotated."""
    labels = _shown_ticks(axis)
    boxes = [label.get_window_extent().padded(_TICK_GAP / 2) for label in labels]

    def is_crowded(step: int) -> bool:
        return any(a.overlaps(b) for a, b in pairwise(boxes[::step]))

    if not is_crowded(1) or labels[0].get_rotation():
        return False
    places = [label.get_position()[0] for label in labels]
    names = [label.get_text().replace("\n", " ") for label in labels]
    if not all(map(_NUMBER.fullmatch, names)):
        axis.set_ticks(places, names, rotation=45, ha="right", rotation_mode="anchor")
        return True
    step = next(step for step in range(2, len(labels) + 1) if not is_crowded(step))
    axis.set_ticks(places[::step], names[::step])
    return False


def _shown_ticks(axis: Axis) -> list[Text]:
    low, high = sorted(axis.get_view_interval())
    side = 0 if axis is axis.axes.xaxis else 1
    labels = axis.get_ticklabels()
    return [each for each in labels if each.get_text() and low <= each.get_position()[side] <= high]


def _has_no_overlap(figure: Figure) -> bool:
    """Say if every text is inside the picture, and covers no other."""
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    for axes in figure.findobj(Axes):
        texts += [*axes.texts, *_titles(axes)]
        if legend := axes.get_legend():
            texts += legend.get_texts()
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            texts += [axis.label, *_shown_ticks(axis)]
    shown = [text for text in texts if text.get_visible() and text.get_text().strip()]
    boxes = [text.get_window_extent().padded(-_ALLOWED_OVERLAP) for text in shown]
    if not all(figure.bbox.contains(*corner) for box in boxes for corner in box.get_points()):
        return False
    # The box of a slanted text is mostly empty.
    upright = [box for box, text in zip(boxes, shown, strict=True) if not text.get_rotation() % 90]
    return not any(a.overlaps(b) for a, b in combinations(upright, 2))
