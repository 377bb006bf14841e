"""The book's experiments, one module each: parameters in, a tidy DataFrame out."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from comove.studies import (
        components,
        explorers,
        holdout,
        industries,
        ipi_components,
        ipi_forecasts,
        lead_control,
        leading_indicators,
        monte_carlo,
        placebo,
        practice,
        rejections,
        scorecard,
        screening,
        tsica,
        your_data,
    )

__all__ = [
    "components",
    "explorers",
    "holdout",
    "industries",
    "ipi_components",
    "ipi_forecasts",
    "lead_control",
    "leading_indicators",
    "monte_carlo",
    "placebo",
    "practice",
    "rejections",
    "scorecard",
    "screening",
    "tsica",
    "your_data",
]


# A study loads on first use, so that its workers import only what it needs.
def __getattr__(name: str) -> ModuleType:
    if name in __all__:
        return import_module(f"comove.studies.{name}")
    raise AttributeError(f"module 'comove.studies' has no attribute {name!r}")
