import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.datasets import download
from comove.studies import components, ipi_components
from support import assert_close

TRUTH = components.simulated(150, random_state=2)


def test_the_sample_is_the_papers(real_data):
    frame = ipi_components.sample().frame
    assert frame.shape == (430, 4)
    variances = np.linalg.eigvalsh(ipi_components.logs(frame).cov())[::-1]
    published = cm.datasets.published("garcia-ferrer-table-6")["share"]
    np.testing.assert_allclose(100 * variances / variances.sum(), published, atol=0.3)


def test_eurostats_sample_is_the_second_choice(real_data, monkeypatch, capsys):
    def without_the_imf(file, fetch=download.fetch):
        if file.address.endswith("xlsx"):
            raise cm.DataUnavailableError("Gone.")
        return fetch(file)

    monkeypatch.setattr(download, "fetch", without_the_imf)
    data = ipi_components.sample()
    assert (data.name, data.is_stand_in, str(data.frame.index[0])) == ("ipi-eu", False, "1991-01")
    assert list(data.frame) == ["France", "Germany", "Italy", "Spain"]
    assert "ipi-1975 cannot be had" in capsys.readouterr().err


def test_the_stand_in_is_the_last_choice():
    assert ipi_components.sample().is_stand_in


def test_a_series_beyond_the_fourth_takes_its_place(real_data):
    frame = ipi_components.sample("industries-de", including="Vehicles").frame
    assert list(frame) == ["Basic metals", "Fabricated metals", "Chemicals", "Vehicles"]
    assert ipi_components.sample(including="Germany").frame.equals(ipi_components.sample().frame)


def test_real_names_follow_their_stand_ins_into_the_sample():
    data = ipi_components.sample("industries-de", including="Vehicles")
    assert data.series("Vehicles").name == "Clothing stores"
    with pytest.raises(cm.InputError, match="Unknown series 'Electrical'"):
        data.series("Electrical")


def test_a_panel_has_all_of_a_files_series_and_a_sample_its_first_four(tmp_path):
    path = str(tmp_path / "six.csv")
    TRUTH.observed.join(TRUTH.trend.add_suffix(" trend")).to_csv(path)
    whole = ipi_components.panel(path, None, "2002", "2010-10").frame
    assert whole.shape == (106, 6)
    assert whole.iloc[:, :4].equals(ipi_components.sample(path).frame["2002":])


def test_a_panel_of_a_data_set_has_its_first_four_series_or_those_named(real_data):
    first = ipi_components.panel("ipi-eu", None, None, "2010-10").frame
    assert first.equals(ipi_components.sample("ipi-eu").frame)
    named = ipi_components.panel("ipi-eu", ["Czechia", "Austria"], None, None).frame
    assert (list(named), str(named.index[0])) == (["Czechia", "Austria"], "2000-01")


def test_a_value_with_no_logarithm_is_named():
    frame = TRUTH.observed.copy()
    frame.iloc[14, 1] = 0
    with pytest.raises(cm.InputError, match=r"'B' is 0 at 2001-03"):
        ipi_components.logs(frame)


def test_components_follow_the_principal_ones():
    found = ipi_components.components(TRUTH.observed)
    assert_close(found["PCA"], cm.PCA().fit_transform(TRUTH.observed))
    for method in ("JADE", "FOTBI", "SOBI", "InnovationICA"):
        correlations = np.corrcoef(found["PCA"].T, found[method].T)[:3, 3:]
        assert (np.diag(correlations) > 0).all()


def test_a_series_own_shares_are_those_of_its_parts():
    scores = ipi_components.isolation(5 - 2 * TRUTH.observed[["B"]], TRUTH).loc["B"]
    smooth = TRUTH.trend + TRUTH.cycle
    variances = np.array([part["B"].var() for part in (smooth, TRUTH.season, TRUTH.irregular)])
    assert_close(scores.iloc[:3], variances / variances.sum())
    assert scores["trend fit"] == pytest.approx((smooth.corrwith(TRUTH.observed["B"]) ** 2).mean())


def test_no_mixture_beats_the_best():
    best = ipi_components.isolation(ipi_components.best_mixtures(TRUTH), TRUTH)
    weights = np.random.default_rng(0).normal(size=(3, 5000))
    tried = ipi_components.isolation(pd.DataFrame(TRUTH.observed @ weights), TRUTH)
    for part in ("trend", "season"):
        assert 0 <= best.loc[part, f"{part} fit"] - tried[f"{part} fit"].max() < 0.01


@pytest.mark.parametrize("mixtures", [TRUTH.trend, TRUTH.observed.iloc[1:]])
def test_only_weighted_sums_can_be_split(mixtures):
    with pytest.raises(cm.InputError, match="weighted sums"):
        ipi_components.isolation(mixtures, TRUTH)
