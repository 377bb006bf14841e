"""Time SSA on a long series, and print the seconds and this process's peak memory in MiB.

Run with ``python benchmarks/long_series.py 100000``.
"""

import sys

import work
from threadpoolctl import threadpool_limits

import comove as cm

if __name__ == "__main__":
    series = work.monthly(int(sys.argv[1]))
    model = cm.SSA(window=len(series) // 2, n_components=20)
    with threadpool_limits(1):
        print(work.seconds(lambda: model.fit(series), 5), work.peak_mib())
