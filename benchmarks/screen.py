"""Screen a file's first few series against all the others, and extrapolate to every pair.

Run with ``python benchmarks/screen.py FILE [TARGETS]``. It uses one process and an empty cache.
"""

import os
import sys
import tempfile
from functools import partial

import work

import comove as cm
from comove.studies import screening

if __name__ == "__main__":
    frame = cm.read_series(sys.argv[1])
    count, size = int(sys.argv[2]) if sys.argv[2:] else 8, frame.shape[1]
    with tempfile.TemporaryDirectory() as os.environ["COMOVE_CACHE"]:
        screening.screen(frame.iloc[:, -2:], n_jobs=1)  # Loads the compiled code.
        print(f"{size} series of up to {len(frame)} periods; {work.peak_mib():.0f} MiB before")
        part = partial(screening.screen, frame, frame.columns[:count], n_jobs=1)
        seconds = work.seconds(part, 1)
    print(f"{count} targets: {seconds:.1f} s, {work.peak_mib():.0f} MiB at the peak")
    print(f"All {size * (size - 1):,} pairs, extrapolated: {seconds * size / count / 60:.1f} min")
