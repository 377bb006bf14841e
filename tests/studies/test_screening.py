import pandas as pd
import pytest

import comove as cm
from comove.studies import screening
from support import monthly

FRAME = pd.concat([monthly(80, k, name=name) for k, name in enumerate("abcde")], axis=1)
RAGGED = FRAME.assign(b=FRAME["b"].iloc[9:], c=FRAME["c"].iloc[:-5])
DESIGN = {"windows": [6, 14], "test_size": 12, "horizons": [1, 6], "lags": [0, 3], "n_jobs": 1}


@pytest.mark.parametrize("method", ["recurrent", "vector"])
def test_each_pair_equals_its_own_grid_search(method, monkeypatch):
    monkeypatch.setattr(screening, "_PARTNERS", 2)
    found = screening.screen(RAGGED, method=method, **DESIGN)
    assert len(found) == len(found.drop_duplicates(["target", "partner", "horizon"])) == 5 * 4 * 2

    def best(data, horizon):
        return cm.grid_search(data, 12, [horizon], method, [6, 14]).best(horizon)

    for row in found.itertuples():
        target = RAGGED[row.target].dropna()
        partner = RAGGED[row.partner].reindex(target.index)
        tried = {
            lag: best(pd.concat([target, partner.shift(lag)], axis=1), row.horizon)
            for lag in (0, 3)
        }
        assert row.lag == min(tried, key=lambda lag: tried[lag].rmse)
        assert (row.window, row.rank, row.rmse) == pytest.approx(tried[row.lag])
        assert row.ratio == pytest.approx(row.rmse / best(target, row.horizon).rmse)


def test_short_series_are_left_out_with_a_notice(capsys):
    # Before the test, d has enough for a partner at lag 3, and e has one observation too few.
    frame = FRAME.assign(d=FRAME["d"].iloc[-30:], e=FRAME["e"].iloc[-29:])
    found = screening.screen(frame, ["a", "d"], **DESIGN)
    assert (set(found["target"]), set(found["partner"])) == ({"a"}, {"b", "c", "d"})
    assert "5 of 8 pairs are left out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frame": FRAME[["a"]]}, "two or more series"),
        ({"targets": ["z"]}, "'z' is no column"),
        ({"targets": []}, "targets is empty"),
        ({"windows": [50]}, "No pair is long enough.*100 observations"),
        ({"horizons": [13]}, "horizons is 13"),
    ],
)
def test_an_impossible_screen_is_refused(arguments, message):
    with pytest.raises(cm.InputError, match=message):
        screening.screen(**{"frame": FRAME} | DESIGN | arguments)
