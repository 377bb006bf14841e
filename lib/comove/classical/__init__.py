"""The classical ways to split series into trend, cycle, season and irregular part.

Every such method takes one series or a table of them, and returns a `Decomposition`. All are
additive, and all use the whole sample. `calendar_regressors` counts the calendar's part.
"""

from comove.classical._beveridge_nelson import beveridge_nelson
from comove.classical._calendar import calendar_regressors
from comove.classical._census import seats, x11
from comove.classical._common import common_trends, dynamic_factor
from comove.classical._filters import baxter_king, hodrick_prescott, stl
from comove.classical._harmonic import dynamic_harmonic
from comove.classical._result import Decomposition, FitWarning
from comove.classical._structural import structural
from comove.classical.x13 import X13Error

__all__ = [
    "Decomposition",
    "FitWarning",
    "X13Error",
    "baxter_king",
    "beveridge_nelson",
    "calendar_regressors",
    "common_trends",
    "dynamic_factor",
    "dynamic_harmonic",
    "hodrick_prescott",
    "seats",
    "stl",
    "structural",
    "x11",
]
