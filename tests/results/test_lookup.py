"""A real study, stored and read again: what is used, what is checked, and what is caught."""

import ast
import functools
import json
import secrets
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from comove._compute import cache, fingerprint
from comove.ica import _joint
from comove.results import Policy, StaleResultsError, following, where_converged, write_all
from comove.results._keys import key_of
from comove.simulate import AR, Experiment, Noise
from comove.studies import monte_carlo
from comove.studies._steps import replications
from support import monthly

MIXTURE = Experiment({"slow": AR([0.8]), "flat": Noise("uniform")}, [[1, 1], [1, 2]])
UNITS = 5


def study(seed=0, separator=None):
    separators = {"SOBI": separator or cm.SOBI(lags=2)}
    return monte_carlo.run({1: MIXTURE}, separators, [30], 20 * UNITS, seed, n_jobs=1)


def build(**policy):
    """Run the study as a new build would, with a draw of its own."""
    with following(Policy(**{"seed": secrets.randbits(60)} | policy)):
        return study()


@pytest.fixture
def computed(monkeypatch):
    """The first replication of each block that is computed. The cache keeps nothing."""
    firsts = []

    def compute(batches, n_jobs):
        firsts.extend(batch.replications[0] for batch in batches)
        return [replications.scores(batch) for batch in batches]

    monkeypatch.setattr(monte_carlo, "STUDY", replace(replications.STUDY, compute=compute, draws=1))
    return firsts


@pytest.fixture
def stored(folder, tmp_path, computed):
    """What a recomputed build showed. Its file is in place."""
    shown = build(recompute=True, folder=str(tmp_path / "scratch"))
    write_all(tmp_path / "scratch", folder, {})
    computed.clear()
    return shown


def edit(folder, unit):
    path = folder / "separations.jsonl"
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    lines[1 + unit]["results"]["shortfall"][7][0][1] += 20
    path.write_text("".join(f"{json.dumps(line)}\n" for line in lines))


def test_a_build_computes_one_unit_and_shows_what_the_recomputed_one_did(stored, computed):
    pd.testing.assert_frame_equal(build(), stored, check_exact=True)
    assert len(computed) == 1
    pd.testing.assert_frame_equal(study(), stored, atol=2e-4)


def test_every_unit_gets_its_turn(stored, computed):
    for seed in range(30):
        build(seed=seed)
    assert set(computed) == set(range(0, 20 * UNITS, 20))


def test_a_plain_call_and_a_recomputed_build_use_nothing_stored(stored, computed, folder):
    edit(folder, 0)
    pd.testing.assert_frame_equal(study(), build(recompute=True), check_exact=True)
    assert len(computed) == 2 * UNITS


@pytest.mark.parametrize("change", [{"seed": 1}, {"separator": cm.SOBI(lags=3)}])
def test_other_parameters_are_computed(stored, computed, change):
    with following(Policy()):
        study(**change)
    assert len(computed) == UNITS


def test_an_edited_number_is_caught_just_when_its_unit_is_drawn(stored, computed, folder):
    exact = study()
    edit(folder, 2)
    caught = set()
    for seed in range(100, 112):
        computed.clear()
        with cm.collect_notices() as notices:
            shown = build(seed=seed)
        is_drawn = computed[0] == 40
        assert bool(notices) == shown.equals(exact) == is_drawn
        assert all("replications from 040" in notice for notice in notices)
        caught.add(is_drawn)
    assert caught == {True, False}


def test_a_changed_method_is_caught_and_its_study_computed_in_full(stored, computed, monkeypatch):
    monkeypatch.setattr(_joint, "_lag_set", lambda *_: [2])
    with cm.collect_notices() as notices, following(Policy()):
        first, again = study(), study()
    assert len(notices) == 1 and "separations are not what the library now computes" in notices[0]
    assert len(computed) == 1 + 2 * UNITS
    assert first.equals(study()) and again.equals(first)
    with pytest.raises(StaleResultsError, match="comove build --recompute"):
        build(strict=True)


def test_a_changed_method_is_checked_in_every_build_however_few_its_units(
    folder, tmp_path, computed, monkeypatch
):
    def both(seed, **policy):
        with following(Policy(seed=seed, **policy)):
            study(separator=cm.PCA())
            monte_carlo.run({1: MIXTURE}, {"SOBI": cm.SOBI(lags=2)}, [30], 20, n_jobs=1)

    both(0, recompute=True, folder=str(tmp_path / "scratch"))
    write_all(tmp_path / "scratch", folder, {})
    read = fingerprint._read

    def with_sobi_edited(module):
        found = read(module)
        if module != cm.SOBI.__module__:
            return found
        edited = [*found.definitions["_lag_set"], ast.parse("lags.pop()").body[0]]
        return found._replace(definitions=found.definitions | {"_lag_set": edited})

    monkeypatch.setattr(_joint, "_lag_set", lambda *_: [1])
    monkeypatch.setattr(fingerprint, "_read", with_sobi_edited)
    monkeypatch.setattr(cache, "fingerprint", functools.cache(fingerprint.fingerprint.__wrapped__))
    for seed in range(200, 208):
        with pytest.raises(StaleResultsError, match="SOBI"):
            both(seed, strict=True)


def test_a_file_of_the_first_format_is_used_once_its_methods_are_checked(stored, computed, folder):
    path = folder / "separations.jsonl"
    header, *units = map(json.loads, path.read_text().splitlines())
    lines = [header | {"format": 1}, *({k: x[k] for k in x.keys() - {"code"}} for x in units)]
    path.write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    pd.testing.assert_frame_equal(build(strict=True), stored, check_exact=True)
    assert len(computed) == 1


@pytest.mark.parametrize("text", ["", "{", '{"format": 1}\n[]'])
def test_a_damaged_file_is_computed_with_a_notice(stored, computed, folder, text):
    (folder / "separations.jsonl").write_text(text)
    with cm.collect_notices() as notices:
        build()
    assert "is damaged" in notices[0] and len(computed) == UNITS


def test_a_later_format_is_refused(stored, folder):
    (folder / "separations.jsonl").write_text('{"format": 3}\n')
    with pytest.raises(cm.InputError, match="later version"):
        build()


def test_a_key_follows_data_dates_names_and_settings_but_not_the_last_digit():
    frame = monthly(9).to_frame()
    designs = [
        (frame, f.Auto()),
        (frame * 1.000001, f.Auto()),
        (frame.shift(1, freq="M"), f.Auto()),
        (frame.add_prefix("x"), f.Auto()),
        (frame, f.Auto("DE")),
        (frame, f.RegARIMA()),
        (frame, f.TSICA(separator=cm.FastICA(tol=1e-7))),
        (frame, f.TSICA()),
    ]
    assert len(set(map(key_of, designs)) - {None}) == len(designs)
    assert key_of((np.nextafter(frame, 0), f.Auto())) == key_of(designs[0])


def test_a_users_code_has_no_key():
    class Mine(f.Naive):
        pass

    assert key_of(f.Adjusted(Mine())) is None and key_of([len]) is None


def test_only_fits_that_converged_both_times_are_compared_unless_many_changed():
    compare = where_converged("score")
    stored = {"score": [1.0, 2.0, 3.0, 4.0], "converged": [1, 1, 0, 1], "other": 5}
    old, new = compare(stored, {"score": [1.0, 8.0, 9.0, 7.0], "converged": [1, 0, 0, 1]})
    assert (list(old["score"]), list(new["score"]), old["other"]) == ([1, 4], [1, 7], 5)
    never = stored | {"converged": [0] * 4}
    assert compare(stored, never) == (stored, never)
