import numpy as np
import pandas as pd
import pytest

import comove as cm
from support import assert_close, monthly

T = np.arange(72)


@pytest.mark.parametrize(
    "values",
    [T - 30 + np.resize(T[:12] % 5 * 3.0, 72), 1.03**T * np.resize(1 + T[:12] % 5 / 4, 72)],
    ids=["additive", "multiplicative"],
)
def test_a_gap_in_a_line_and_a_season_is_filled_exactly(values):
    y = pd.Series(values, pd.period_range("2000-01", periods=72, freq="M"))
    gappy = y.mask(np.isin(T, [5, 64, 65, 66]))
    repeated = cm.forecast(gappy, 12, "seasonal-naive", level=None)["forecast"]
    assert_close(repeated, values[-12:], 1e-6)


def test_a_filled_value_does_not_narrow_the_intervals():
    y = pd.Series(np.resize([0.0, 10.0], 40) - 3, pd.period_range("1980", periods=40, freq="Y"))
    widths = []
    for series in (y, y.mask(np.isin(T[:40], [25, 30, 35]))):
        row = cm.forecast(series, 1, "naive").iloc[0]
        widths.append(row["hi80"] - row["lo80"])
    assert widths[0] <= widths[1] < 1.05 * widths[0]


def test_failures_are_raised_unless_skipped():
    frame = pd.DataFrame({"good": monthly(40), "short": monthly(40)[-9:]})
    with pytest.raises(cm.InputError, match="'short'"):
        cm.forecast(frame, 1, "airline")
    assert list(cm.forecast(frame, 1, "airline", skip_failures=True)["series"]) == ["good"]
