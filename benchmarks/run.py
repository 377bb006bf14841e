"""Measure each piece of work beside its yardstick, on one thread, and print a Markdown table.

Run with ``make benchmarks``, which makes the peers' environment and passes its Python here.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import forecast
import grid
import numpy as np
import work
from threadpoolctl import threadpool_limits

import comove as cm

# The work, its seconds, the yardstick, its seconds, and the greatest ratio that meets the target.
Row = tuple[str, float, str, float, float]


def output(python: str, script: str, argument: object) -> str:
    command = [python, str(Path(__file__).with_name(script)), str(argument)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def peer(name: str) -> tuple[float, list[float]]:
    return tuple(json.loads(output(sys.argv[1], "peers.py", name)))


def rows() -> Iterator[Row]:
    times = grid.measure()
    for method, most in {"recurrent": 1, "vector": 2}.items():
        yield f"Full {method} grid", times[method], "`eigh` alone", times["eigh alone"], most

    # A peer's time counts only if it gave the same answer.
    sample = partial(cm.grid_search, grid.SERIES, windows=work.SAMPLED_WINDOWS)
    seconds, answer = peer("py-ssa-lib, refitted")
    np.testing.assert_allclose(answer, sample().rmse[1], rtol=1e-5)
    yield "Three windows of the grid", work.seconds(sample), "py-ssa-lib", seconds, 1 / 200

    def one_fit() -> object:
        return cm.SSA(work.WINDOW).fit(grid.SERIES).reconstruct(work.RANK)

    for name in ("ssalib", "py-ssa-lib"):
        seconds, answer = peer(name)
        np.testing.assert_allclose(answer, np.asarray(one_fit()), rtol=1e-9)
        yield "One fit and reconstruction", work.seconds(one_fit, 30), name, seconds, 1

    (short, _), (long, memory) = (
        map(float, output(sys.executable, "long_series.py", n).split()) for n in (10_000, 100_000)
    )
    yield f"SSA of 100,000 values, in {memory:.0f} MiB", long, "10,000 values", short, 20

    mixtures, theirs = work.mixtures(), {name: peer(name)[0] for name in ("FastICA", "Picard")}
    for separator in (cm.JADE(), cm.SOBI()):
        ours = work.seconds(partial(separator.fit_transform, mixtures), 100)
        for name, seconds in theirs.items():
            yield f"{type(separator).__name__}, 5 × 500", ours, name, seconds, 1

    yield "`forecast`, 400 months", forecast.measure(), "AutoARIMA", peer("AutoARIMA")[0], 1


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.2g} ms"


if __name__ == "__main__":
    print("| Work | Time | Beside | Its time | Ratio | Target |\n|:--|--:|:--|--:|--:|--:|")
    with threadpool_limits(1):
        for label, ours, yardstick, theirs, most in rows():
            ratio, verdict = f"{ours / theirs:.2g}", "" if ours <= most * theirs else ", missed"
            cells = [
                label,
                duration(ours),
                yardstick,
                duration(theirs),
                ratio,
                f"{most:g}{verdict}",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)
