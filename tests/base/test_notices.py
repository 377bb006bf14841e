import io
import pickle

import numpy as np
import pandas as pd
import pytest

import comove as cm
from support import monthly

GAPPY = pd.DataFrame({"a": monthly(30), "b": monthly(30, 1).mask(np.arange(30) == 4), "c": "x"})


def forecast():
    return cm.forecast(GAPPY, 1, "naive", events="1990", skip_failures=True)


def test_a_result_carries_its_notices_and_each_is_printed_once(capsys):
    notices = forecast().attrs["notices"]
    about = [(notice.kind, notice.series) for notice in notices]
    assert about == [("left out", "c"), ("filled", "b"), ("ignored", None)]
    assert notices[1].detail == "Filled 2000-05 from its other values."
    printed = [line for line in capsys.readouterr().err.splitlines() if "comove: " in line]
    assert printed == [f"comove: {notice}" for notice in notices]


def test_a_block_silences_them_and_the_result_still_has_them(capsys):
    with cm.collect_notices() as outer:
        with cm.collect_notices() as inner:
            table = forecast()
        assert inner == list(table.attrs["notices"]) != outer
    assert not capsys.readouterr().err


def test_printing_resumes_after_a_block_that_failed(capsys):
    with pytest.raises(cm.InputError), cm.collect_notices():
        cm.forecast([1.0])
    forecast()
    assert "filled 2000-05" in capsys.readouterr().err


def test_a_notice_survives_pickling_and_is_still_text():
    notice = pickle.loads(pickle.dumps(forecast())).attrs["notices"][1]
    assert isinstance(notice, cm.Notice) and (notice.kind, notice.series) == ("filled", "b")
    assert notice.startswith("Column 'b': filled")


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda: cm.read_series(io.StringIO("year,a\n2001,1\n2002,2\n2004,3")), "reading"),
        (lambda: cm.datasets.load_or_stand_in("stocks"), "other data"),
        (lambda: cm.lead_test(np.random.default_rng(0).normal(size=(60, 2)), 0), "assumed"),
    ],
)
def test_other_results_carry_theirs(call, kind):
    with cm.collect_notices() as heard:
        result = call()
    carried = result.attrs["notices"] if isinstance(result, pd.DataFrame) else result.notices
    assert list(carried) == heard and [notice.kind for notice in carried] == [kind]
