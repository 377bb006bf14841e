"""Hooks in the IPython shell that label outputs, shorten errors and skip some cells."""

import base64
import io
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from IPython.core.getipython import get_ipython
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from comove._base import settings
from comove._base.errors import InputError
from comove._base.markup import REDUCED, structured_output
from comove.plots import Explorer
from comove.tables import Table, numbered

_STRIP_INCHES = 0.15


@dataclass
class _Skipping:
    """Empties each cell that starts with a given line, before it runs."""

    first_line: str

    def __call__(self, lines: list[str]) -> list[str]:
        return [] if lines and lines[0].strip() == self.first_line else lines


def shorten_errors() -> None:
    """Show a mistake in a parameter or a file as its one line, with no traceback."""

    def show(shell: Any, *_error: object, **_options: object) -> None:
        shell.showtraceback(exception_only=True)

    if shell := get_ipython():
        shell.set_custom_exc((InputError,), show)


def skip_cells(first_line: str) -> None:
    """Skip the cells that start with this line, and no longer those of an earlier call."""
    if shell := get_ipython():
        steps = shell.input_transformers_cleanup
        steps[:] = [step for step in steps if not isinstance(step, _Skipping)]
        steps.append(_Skipping(first_line))


def format_outputs(is_reduced: Callable[[], bool], number_of: Callable[[str], str]) -> None:
    """Number each later table, mark what a reduced run shows, and draw PDFs if they are wanted."""

    def table(shown: Table) -> dict[str, str]:
        bundle = replace(shown, _is_reduced=is_reduced())._repr_mimebundle_()
        if number := number_of(shown.name):
            bundle["text/html"] = numbered(bundle["text/html"], number)
        return bundle

    def figure(shown: Figure) -> dict[str, str]:
        if is_reduced() and not any(text.get_gid() == REDUCED for text in shown.texts):
            _stamp(shown)
        return _as_vectors(shown) if os.environ.get(settings.VECTORS) else {}

    def explorer(shown: Explorer) -> dict[str, str]:
        return shown._repr_mimebundle_() | figure(shown.first_view())

    shell = get_ipython()
    if shell and shell.display_formatter:
        formatter = shell.display_formatter.mimebundle_formatter
        formatter.for_type(Table, table)
        formatter.for_type(Figure, figure)
        if os.environ.get(settings.VECTORS):
            formatter.for_type(Explorer, explorer)


def _as_vectors(figure: Figure) -> dict[str, str]:
    # Many journals refuse Matplotlib's usual Type 3 fonts.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    return structured_output("figure", pdf=base64.b64encode(pdf.getvalue()).decode())


def _stamp(figure: Figure) -> None:
    """Write in the picture itself, which may be copied without its caption."""
    layout = figure.get_layout_engine()
    if isinstance(layout, ConstrainedLayoutEngine):
        strip = _STRIP_INCHES / figure.get_figheight()
        layout.set(rect=(0, strip, 1, 1 - strip))
    box = {"facecolor": "#FFF3CD", "edgecolor": "none", "pad": 1.5}
    figure.text(0.997, 0.005, REDUCED, ha="right", va="bottom", size=7, bbox=box, gid=REDUCED)
