"""The book's look: one palette, one width, and one colour for each method."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import cycle
from types import MappingProxyType

import matplotlib.pyplot as plt
from IPython.core.getipython import get_ipython
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 7.6

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

#: The colour of each method, of the data and of published values.
COLOURS: Mapping[str, str] = MappingProxyType(
    {
        "Observed": "#333333",
        "Published": "#8C8C8C",
        "SSA-R": "#0072B2",
        "SSA-V": "#E69F00",
        "HMSSA-R": "#D55E00",
        "HMSSA-V": "#882255",
        "Row MSSA": "#CC79A7",
        "Seasonal naive": "#009E73",
        "PCA": "#7F7F7F",
        "FastICA": "#DDCC77",
        "JADE": "#44AA99",
        "SOBI": "#332288",
        "FOTBI": "#AA4499",
        "FOTBI, reconstruction": "#CC88C0",
        "InnovationICA": "#CC3311",
        "Univariate": "#0072B2",
        "AR": "#0072B2",
        "TSICA": "#EE7733",
        "Random walk": "#999933",
        "Auto": "#0072B2",
    }
)


def colours(names: Iterable[Hashable]) -> dict[Hashable, str]:
    """Return a colour for each method: its own in `COLOURS`, or one that none of the others has.

    Parameters
    ----------
    names : list of str

    Returns
    -------
    dict
    """
    own = {name: COLOURS.get(str(name)) for name in names}
    spare = cycle([colour for colour in PALETTE if colour not in own.values()] or PALETTE)
    return {name: colour or next(spare) for name, colour in own.items()}


def use_style() -> None:
    """Give every later Matplotlib figure the book's size, type and palette."""
    if shell := get_ipython():
        # Jupyter crops each figure to its ink, and a page would then enlarge the narrow ones.
        shell.run_line_magic("config", "InlineBackend.print_figure_kwargs = {'bbox_inches': None}")
    plt.style.use(
        {
            "figure.figsize": (WIDTH, 3.2),
            "figure.dpi": 150,
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10,
            "axes.titlelocation": "left",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": f"cycler('color', {list(PALETTE)})",
            "lines.linewidth": 1.3,
            "legend.frameon": False,
        }
    )


def literal(text: object) -> str:
    """Return a label that Matplotlib will not read as mathematics.

    Parameters
    ----------
    text : str

    Returns
    -------
    str
    """
    return str(text).replace("$", r"\$")


def title_of(name: object, columns: int) -> str:
    """Return a name as a panel's title, without its middle if it is wider than the panel."""
    text, third = str(name), max(29 // columns, 4)
    return literal(text if len(text) <= 3 * third else f"{text[: 2 * third]}…{text[1 - third :]}")


def grid_of_axes(
    count: int, columns: int, height: float, share_x: bool = True
) -> tuple[Figure, list[Axes]]:
    """Return a figure with `count` panels, in rows that are `height` inches tall."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure, grid = plt.subplots(
        rows,
        columns,
        figsize=(WIDTH, rows * height + 0.5),
        sharex=share_x,
        squeeze=False,
        layout="constrained",
    )
    axes = list(grid.flat)
    for position in range(count, len(axes)):
        axes[position].remove()
        axes[position - columns].tick_params(labelbottom=True)
    return figure, axes[:count]
