"""Time `comove.forecast` on one series of 400 months, on one thread.

Run with ``python benchmarks/forecast.py``.
"""

import pandas as pd
import work
from threadpoolctl import threadpool_limits

import comove as cm


def measure(level: tuple[int, ...] | None = work.LEVELS, repeats: int = 3) -> float:
    months = pd.period_range("1990-01", periods=work.FORECAST_MONTHS, freq="M")
    series = pd.Series(work.monthly(len(months)), months)
    return work.seconds(lambda: cm.forecast(series, level=level, country="DE"), repeats)


if __name__ == "__main__":
    with threadpool_limits(1):
        print(f"{'first call':<20}{measure(repeats=1):6.2f} s")
        print(f"{'with intervals':<20}{measure():6.2f} s")
        print(f"{'without':<20}{measure(None):6.2f} s")
