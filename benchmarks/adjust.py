"""Hold ``comove.adjust`` to X-13ARIMA-SEATS, with its outlier, trading-day and Easter options.

Run it as ``python benchmarks/adjust.py``, with the book's data and the program at hand.
"""

import numpy as np
import pandas as pd

import comove as cm
from comove.classical import x13

SETS = ("industries-de", "industries-fr", "industries-uk")


def by_x13(y: pd.Series, method: str) -> pd.Series:
    """Return the program's adjusted series, by "seats" or "x11", with all its automatic choices."""
    period = 12 if y.index.freqstr == "M" else 4
    table = {"seats": "s11", "x11": "d11"}[method]
    spec = (
        "transform{function=auto}\nregression{aictest=(td easter)}\nautomdl{}\n"
        f"outlier{{types=(ao ls tc)}}\n{method}{{save=({table})}}"
    )
    start = f"{y.index[0].year}.{(y.index[0].month - 1) * period // 12 + 1}"
    _, tables = x13._run_spec(y.to_numpy(), period, start, spec, {table: len(y)}, 60)
    return pd.Series(tables[table], y.index)


def distances(y: pd.Series) -> dict[str, float]:
    """Return the root mean square gaps to SEATS and their changes, in per cent of the level."""
    seats = by_x13(y, "seats")
    others = {"comove": cm.adjust(y).adjusted, "X-11": by_x13(y, "x11"), "unadjusted": y}
    found = {}
    for name, other in others.items():
        gap = 100 * (other - seats) / seats.rolling(13, center=True, min_periods=1).mean()
        found[f"{name}, level"] = np.sqrt((gap**2).mean())
        found[f"{name}, growth"] = np.sqrt((gap.diff() ** 2).mean())
    return found


def compare(frame: pd.DataFrame) -> pd.DataFrame:
    """Return each series' distances from SEATS, for those that the program can adjust."""
    rows = {}
    for name, y in frame.items():
        try:
            with cm.collect_notices():
                rows[name] = distances(y.dropna())
        except cm.classical.X13Error as error:
            print(f"Left out {name}: {error}")
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    months = pd.concat({name: cm.datasets.load(name) for name in SETS}, axis=1).sort_index()[
        "2000":
    ]
    quarters = months.groupby(months.index.asfreq("Q")).sum(min_count=3)
    for title, frame in {"Months": months, "Quarters": quarters}.items():
        table = compare(frame)
        print(f"{title}, {len(table)} series", table.agg(["median", "max"]).T.round(2), sep="\n")
