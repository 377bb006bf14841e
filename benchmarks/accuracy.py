"""Score `comove.forecast` beside standard forecasters, and print a Markdown table.

Run with ``make benchmarks``, which makes the peers' environment and passes its Python here.
"""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy_sets import Case, competitions, production

import comove as cm
from comove.preparation import Prepared, SeriesSpec, prepare

STANDARD = ["AutoETS", "AutoTheta", "AutoCES"]
WITH_CALENDAR = "; peers given our calendar"


def ask_peers(question: str, tasks: object = None) -> dict[str, list]:
    command = [sys.argv[1], str(Path(__file__).with_name("accuracy_peers.py")), question]
    return json.loads(subprocess.check_output(command, input=json.dumps(tasks), text=True))


def ours(case: Case) -> np.ndarray:
    with cm.collect_notices():
        table = cm.forecast(case.past, len(case.outcome), level=80, country=case.country)
    return table[["forecast", "lo80", "hi80"]].to_numpy().T


def prepared(case: Case, with_calendar: bool) -> Prepared:
    """Return what a peer sees: the series as it is, or less the calendar's effects."""
    spec = SeriesSpec(case.season, case.country, adjusted=False)
    steps = partial(prepare, case.past.to_numpy(), case.past.index, spec, outliers=False)
    return steps() if with_calendar else steps(log=False, calendar=False)


def restored(seen: Prepared, rows: list) -> np.ndarray:
    """Put the calendar's effects back into a peer's forecasts and limits."""
    effects = seen.restore(np.zeros(len(rows[0])))
    return np.array(rows) * effects if seen.log else np.array(rows) + effects


def scores(case: Case, rows: np.ndarray) -> dict[str, float]:
    """Return the MASE, the 80% interval score in the same unit, and the share that is covered."""
    forecast, low, high = rows
    unit = case.past.diff(case.season).abs().mean()
    misses = np.maximum(low - case.outcome, 0) + np.maximum(case.outcome - high, 0)
    return {
        "MASE": np.abs(case.outcome - forecast).mean() / unit,
        "Interval": (high - low + 10 * misses).mean() / unit,
        "Covered": (misses == 0).mean(),
    }


def measure() -> pd.DataFrame:
    """Return each model's mean scores on each set."""
    sets = dict([*competitions(ask_peers("series")), *production()])
    own = {name: [ours(case) for case in cases] for name, cases in sets.items()}
    for name in [name for name, cases in sets.items() if cases[0].country]:
        sets[name + WITH_CALENDAR] = sets[name]
        own[name + WITH_CALENDAR] = own[name]

    entries = [(name, *pair) for name in sets for pair in zip(sets[name], own[name], strict=True)]
    seen = [prepared(case, name.endswith(WITH_CALENDAR)) for name, case, _ in entries]
    tasks = [
        {"past": each.in_units(each.series).tolist(), "season": case.season, "horizon": len(rows.T)}
        for each, (_, case, rows) in zip(seen, entries, strict=True)
    ]
    theirs = ask_peers("forecasts", tasks)

    records = []
    for place, (name, case, rows) in enumerate(entries):
        models = {model: restored(seen[place], found[place]) for model, found in theirs.items()}
        for model, forecasts in (models | {"Ours": rows}).items():
            records.append({"set": name, "model": model} | scores(case, forecasts))
    return pd.DataFrame(records).groupby(["set", "model"], sort=False).mean()


def summary(means: pd.DataFrame) -> pd.DataFrame:
    sets, models = (means.index.unique(level) for level in ("set", "model"))
    mase, interval, covered = (means[score].unstack().loc[sets, models] for score in means)
    table = mase.assign(
        **{
            "Ours over the best standard": mase["Ours"] / mase[STANDARD].min(axis=1),
            "Interval score over AutoETS's": interval["Ours"] / interval["AutoETS"],
            "Covered": covered["Ours"],
        }
    )
    plain = table[~sets.str.endswith(WITH_CALENDAR)]
    overall = np.exp(np.log(plain).mean())
    overall[models] /= overall["AutoETS"]
    overall["Covered"] = plain["Covered"].mean()
    return pd.concat([plain, overall.to_frame("All, over AutoETS").T, table.drop(plain.index)])


if __name__ == "__main__":
    table = summary(measure())
    print(f"| Set | {' | '.join(table)} |\n|:--|{'--:|' * table.shape[1]}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{value:.3f}' for value in row)} |")
