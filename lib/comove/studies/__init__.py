"""The book's experiments, one module each: parameters in, a tidy DataFrame out."""

from typing import TYPE_CHECKING

from comove._base.lazy import load_on_use

if TYPE_CHECKING:
    from comove.studies import (
        components,
        design,
        explorers,
        factors,
        holdout,
        industries,
        ipi_calendar,
        ipi_components,
        ipi_forecasts,
        ipi_gaps,
        lead_control,
        leading_gaps,
        leading_indicators,
        monte_carlo,
        nowcasting,
        placebo,
        practice,
        rejections,
        scorecard,
        screening,
        separation_gaps,
        standouts,
        tsica,
        tsica_readings,
        your_data,
    )

__all__ = [
    "components",
    "design",
    "explorers",
    "factors",
    "holdout",
    "industries",
    "ipi_calendar",
    "ipi_components",
    "ipi_forecasts",
    "ipi_gaps",
    "lead_control",
    "leading_gaps",
    "leading_indicators",
    "monte_carlo",
    "nowcasting",
    "placebo",
    "practice",
    "rejections",
    "scorecard",
    "screening",
    "separation_gaps",
    "standouts",
    "tsica",
    "tsica_readings",
    "your_data",
]

# A study loads on first use, so that its workers import only what it needs.
__getattr__ = load_on_use(__name__)
