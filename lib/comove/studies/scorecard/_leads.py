"""What Silva, Hassani and Heravi (2018) infer from their results."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comove.studies import holdout, industries, placebo
from comove.studies.scorecard._claim import Claims, Finding, Work, listed, real

CLAIMS = Claims("Silva et al.")


@dataclass
class Ours:
    """The results, as the chapter computes them."""

    work: Work

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        return {data.name: data.frame for data in real(*industries.samples())}


@CLAIMS.add(
    "The partners that MSSA's search names are leading indicators.",
    "Real partners beat both random phases and resampled remainders, at 10%.",
    "placebo-trial",
    published="Inferred from the wins",
)
def partners_lead(found: Ours) -> Finding:
    work = found.work
    design = placebo.Design(range(14, 14 + 12 * work.coarse_windows, 12))
    trials = placebo.trial(found.frames, design, work.placebos, n_jobs=work.n_jobs)
    pvalues = placebo.summarise(trials)["pvalue"].dropna()
    return Finding([pvalues.max() <= 0.1], f"p = {listed(pvalues)}")


@CLAIMS.add(
    "A search over windows, ranks and partners is a viable way to set MSSA up for forecasting.",
    "Chosen before the test, MSSA has a lower RMSE than the seasonal naive forecast, in each "
    "country. The mean ratios are shown.",
    "placebo-viable",
    published="Not measured",
)
def viable_choice(found: Ours) -> Finding:
    ratios = []
    for frame in found.frames.values():
        rows = holdout.protocols(
            frame, window_step=found.work.window_step, n_jobs=found.work.n_jobs
        )
        each = holdout.ratios(rows[rows["chosen_on"] != "test"], "MSSA", "Seasonal naive")
        ratios.append(np.exp(np.log(each).mean()))
    return Finding(np.less(ratios, 1), listed(ratios))
