"""Results as figures. Each function returns a Matplotlib figure, or an explorer with controls."""

from comove.plots._cards import cards
from comove.plots._explorers import explore_placebos, explore_rotations, explore_ssa
from comove.plots._interactive import Explorer as Explorer
from comove.plots._maps import error_surface, heterogeneity, partner_map
from comove.plots._narrow import narrow_picture as narrow_picture
from comove.plots._readings import readings, verdict_map
from comove.plots._series import decompositions, fan, fans, forecasts, lines, panels
from comove.plots._spectrum import (
    eigenvector_pairs,
    eigenvectors,
    reconstructions,
    red_noise,
    roots,
    spectrum,
    wcorr,
)
from comove.plots._style import COLOURS, colours, literal, use_style

__all__ = [
    "COLOURS",
    "cards",
    "colours",
    "decompositions",
    "eigenvector_pairs",
    "eigenvectors",
    "error_surface",
    "explore_placebos",
    "explore_rotations",
    "explore_ssa",
    "fan",
    "fans",
    "forecasts",
    "heterogeneity",
    "lines",
    "literal",
    "panels",
    "partner_map",
    "readings",
    "reconstructions",
    "red_noise",
    "roots",
    "spectrum",
    "use_style",
    "verdict_map",
    "wcorr",
]
