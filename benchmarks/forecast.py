"""Time `comove.forecast` on one series of 300 months, on one thread.

Run with ``python benchmarks/forecast.py``.
"""

import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import comove as cm

MONTHS, REPEATS = 300, 3


def seconds(series: pd.Series, level: tuple[int, ...] | None) -> float:
    start = time.perf_counter()
    cm.forecast(series, level=level, country="DE")
    return time.perf_counter() - start


def main() -> None:
    rng = np.random.default_rng(0)
    season = np.resize(rng.normal(0, 8, 12), MONTHS)
    values = 100 + rng.normal(0, 1, MONTHS).cumsum() + season + rng.normal(0, 2, MONTHS)
    series = pd.Series(values, pd.period_range("1995-01", periods=MONTHS, freq="M"))
    with threadpool_limits(1):
        print(f"{'first call':<20}{seconds(series, (80, 95)):6.2f} s")
        for name, level in {"with intervals": (80, 95), "without": None}.items():
            print(f"{name:<20}{min(seconds(series, level) for _ in range(REPEATS)):6.2f} s")


if __name__ == "__main__":
    main()
