"""Singular spectrum analysis of one or several series, and the search over its two choices."""

from comove.ssa.embedding import diagonal_average, trajectory_matrix
from comove.ssa.gaps import fill_gaps
from comove.ssa.grid import GridChoice, GridResult, grid_search
from comove.ssa.model import MSSA, SSA
from comove.ssa.red_noise import RedNoiseTest, red_noise_test

__all__ = [
    "MSSA",
    "SSA",
    "GridChoice",
    "GridResult",
    "RedNoiseTest",
    "diagonal_average",
    "fill_gaps",
    "grid_search",
    "red_noise_test",
    "trajectory_matrix",
]
