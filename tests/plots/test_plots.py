import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import comove as cm
from support import monthly


@pytest.fixture(autouse=True)
def style():
    with plt.rc_context():
        cm.plots.use_style()
        yield
    plt.close("all")


def test_a_model_keeps_its_colour_and_forecasts_keep_their_dates():
    y = monthly(60)
    path = cm.SSA(24).fit(y).forecast(6, 3)
    axes = cm.plots.forecasts(y, {"Mine": path, "SSA-R": path}, "Index").axes[0]
    observed, mine, ssa = (to_hex(line.get_color()).upper() for line in axes.lines)
    assert (observed, ssa) == (cm.plots.COLOURS["Observed"], cm.plots.COLOURS["SSA-R"])
    assert mine != ssa
    assert axes.lines[2].get_xdata()[0] == np.datetime64("2005-01-01")


def test_a_break_falls_after_its_date():
    frame = pd.DataFrame({"step": [1.0] * 5 + [4.0] * 7, "flat": 2.0}, monthly(12).index)
    breaks = pd.DataFrame({"series": ["step"], "break": [frame.index[4]]})
    step, flat = cm.plots.panels(frame, "Index", breaks=breaks).axes
    assert [line.get_ydata().tolist() for line in step.lines[1:]] == [[1] * 5, [4] * 7]
    assert [line.get_ydata().tolist() for line in flat.lines[1:]] == [[2] * 12]


@pytest.mark.parametrize("draw", [cm.plots.lines, cm.plots.panels])
def test_names_are_not_read_as_mathematics(draw):
    figure = draw({r"$\nonsense$": monthly(9), "_b": monthly(9), "c": monthly(9)}, r"$\x$")
    figure.canvas.draw()
    assert "_b" in [text.get_text() for text in figure.findobj(plt.Text)]


def test_the_diagnostics_show_the_models_own_numbers():
    model = cm.SSA(10).fit(monthly(60))
    drawn = cm.plots.spectrum(model).axes[0].lines[0].get_ydata()
    np.testing.assert_array_equal(drawn, model.singular_values_)
    panels = cm.plots.eigenvectors(model).axes
    np.testing.assert_array_equal([a.lines[0].get_ydata() for a in panels], model.eigenvectors_.T)
    pair = cm.plots.eigenvector_pairs(model).axes[-1].lines[0].get_xydata()
    np.testing.assert_array_equal(pair, model.eigenvectors_[:, -2:])
    image = cm.plots.wcorr(model, 4).axes[0].images[0].get_array()
    np.testing.assert_array_equal(image, np.abs(model.wcorr(4)))
    with pytest.raises(cm.InputError, match=r"call \.fit"):
        cm.plots.spectrum(cm.SSA(10))


@pytest.mark.parametrize("windows", [[2], [5, 12, 20]])
def test_the_surface_rings_the_best_choice(windows):
    grid = cm.grid_search(monthly(60), 8, [1, 3], windows=windows)
    axes = cm.plots.error_surface(grid, 3).axes[0]
    assert tuple(axes.lines[0].get_xydata()[0]) == grid.best(3)[:2]
    assert axes.collections[0].get_array()[0, -1] == grid.rmse.loc[(windows[-1], 1), 3]


def test_the_map_has_targets_in_rows_and_marks_the_best_partner():
    names = list("abc")
    ratios = pd.DataFrame([[None, 0.9, 0.8], [0.7, None, 1], [1.1, 1.2, None]], names, names)
    texts = cm.plots.partner_map(ratios).axes[0].texts
    bold = {text.get_position(): text.get_text() for text in texts if text.get_weight() == "bold"}
    assert bold == {(2, 0): "0.80", (0, 1): "0.70", (0, 2): "1.10"}


def test_a_fan_has_a_band_between_each_levels_limits():
    table = cm.forecast(monthly(40), 3, "naive", level=[95, 50])
    narrow, wide = cm.plots.fan(monthly(40), table, "Index").axes[0].collections
    for band, level in ((narrow, 50), (wide, 95)):
        assert set(band.get_paths()[0].vertices[:, 1]) == {
            *table[f"lo{level}"],
            *table[f"hi{level}"],
        }
    with pytest.raises(cm.InputError, match="one series at a time"):
        cm.plots.fan(monthly(40), table.assign(series=[*"abc"]), "Index")


def test_the_toolbox_plots_draw_the_models_own_numbers():
    y = monthly(96)
    model, test = cm.SSA(24).fit(y), cm.ssa.red_noise_test(y.diff()[1:], 24)
    drawn = cm.plots.reconstructions(model, 3).axes[2].lines[0]
    np.testing.assert_allclose(drawn.get_ydata(), model.reconstruct([2]))
    points = cm.plots.roots(model, 5).axes[0].lines[1].get_xydata()
    np.testing.assert_allclose(np.hypot(*points.T), model.esprit(5)["modulus"])
    limit = cm.plots.red_noise(test).axes[0].lines[2]
    np.testing.assert_allclose(limit.get_xydata(), test.table[["period", "limit"]])


def test_labels_that_are_dates_are_drawn_as_dates():
    y = pd.Series([1.0, 2.0, 3.0], [201911, 201912, 202001])
    (line,) = cm.plots.lines(y, "Index").axes[0].lines
    assert list(line.get_xdata()) == list(pd.date_range("2019-11", periods=3, freq="MS"))
