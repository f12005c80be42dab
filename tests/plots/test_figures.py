import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import lipidprop
from lipidprop.plots.mret import trend
from lipidprop.workflows.export import export_bytes
from lipidprop.workflows.report import figures as module

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning", "error::UserWarning:matplotlib")


@pytest.fixture(scope="module")
def standards(root):
    return pd.read_csv(root / "examples" / "serum_standards.csv")


@pytest.fixture(scope="module")
def calibration(standards):
    return lipidprop.calibrate(standards)


@pytest.fixture(scope="module")
def result(root, calibration):
    return lipidprop.predict(root / "examples" / "serum_lipids.csv", calibration)


def dots(axes, layer=0):
    return np.asarray(axes.collections[layer].get_offsets())


def texts(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return {text.get_text() for text in figure.findobj(Text)}


def titles(figure):
    return [axes.get_title() for axes in figure.axes]


def test_mret_has_each_prediction_a_line_for_each_unsaturation_and_the_standards(
    result, calibration, standards
):
    figure = lipidprop.figures(result, calibration)["mret"]
    assert titles(figure) == ["Cer", "SM"]
    panel, own = figure.axes[1], result[result["lipid_class"] == "SM"]
    expected = [(time, lipidprop.parse(name).mass) for name, time in own[["lipid", "rt_pred"]].to_numpy()]
    assert sorted(map(tuple, dots(panel))) == sorted(expected)
    assert [label.get_text() for label in panel.texts] == ["0", "1", "2", "3"]
    assert len({line.get_color() for line in panel.lines}) == 4
    assert sorted(dots(panel, 1)[:, 0]) == sorted(standards["rt_min"][standards["name"].str.startswith("SM")])


def test_a_trend_is_of_second_order_where_the_masses_allow():
    mass = np.array([600.0, 628, 656, 712])
    time, along = trend(1e-4 * (mass - 500) ** 2, mass)
    assert time == pytest.approx(1e-4 * (along - 500) ** 2)
    time, along = trend(np.array([1.0, 3.0, 4.0]), np.array([600.0, 600, 700]))
    assert time == pytest.approx(2 + (along - 600) / 50)
    assert len(trend(np.array([1.0, 2.0]), np.array([600.0, 600]))[0]) == 0


def test_the_rt_calibration_shows_the_curve_its_band_and_the_residuals(calibration):
    drawn = lipidprop.figures(calibration=calibration)
    assert list(drawn) == ["rt_calibration"]
    left, right = drawn["rt_calibration"].axes
    curve = calibration.curve()
    assert list(left.lines[0].get_ydata()) == list(curve["rt_pred"])
    band = left.collections[-1].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (curve["rt_low"].min(), curve["rt_high"].max())
    assert dots(right).tolist() == calibration.standards[["rt_min", "rt_error"]].to_numpy().tolist()


@pytest.mark.parametrize("options", [{"mode": "hilic"}, {"recipe": "retimeml"}])
def test_a_calibration_without_a_curve_shows_measured_against_predicted(standards, options):
    figure = lipidprop.figures(calibration=lipidprop.calibrate(standards, **options))["rt_calibration"]
    assert "RT predicted from the others (min)" in texts(figure)


def test_a_standard_is_crossed_out_only_for_what_is_wrong_with_it(standards):
    sized = standards.assign(adduct="[M+H]+", ccs=lipidprop.predict(standards)["ccs_pred"])
    sized.loc[3, "rt_min"], sized.loc[9, "ccs"] = 5.0, 400.0
    drawn = lipidprop.figures(calibration=lipidprop.calibrate(sized, mode="gradient"))
    assert dots(drawn["rt_calibration"].axes[1], 1)[:, 0].tolist() == [5.0]
    assert dots(drawn["ccs_calibration"].axes[1], 1)[:, 0].tolist() == [400.0]
    assert sized["name"][3] in texts(drawn["rt_calibration"])


def test_ccs_is_drawn_against_mz_with_a_panel_for_each_polarity():
    result = lipidprop.predict(pd.DataFrame({"name": "PE 34:1", "adduct": ["[M+H]+", "[M-H]-"]}))
    figure = lipidprop.figures(result)["ccs"]
    assert titles(figure) == ["[M+H]+", "[M-H]-"]
    assert [dots(axes)[0].tolist() for axes in figure.axes] == result[["mz_calc", "ccs_pred"]].values.tolist()


def test_without_standards_the_axis_is_not_called_a_time_and_ethers_get_their_own_panel():
    figure = lipidprop.figures(lipidprop.predict(["PC 34:1", "PC O-34:1", "Cer 42:1;O3", "junk"]))["mret"]
    assert titles(figure) == ["Cer;O3", "PC", "PC O-"]
    assert figure.axes[0].get_xlabel() == "Elution index (rt_index)"


def test_rejected_candidates_show_as_evidence_and_not_in_the_trends(calibration):
    candidates = pd.DataFrame({"name": ["SM d18:1/16:0", "Cer d18:1/22:0"], "rt_min": [14.69, 3.0]})
    drawn = lipidprop.figures(lipidprop.score(candidates, calibration), calibration)
    assert {"accept", "reject"} <= texts(drawn["evidence"])
    assert titles(drawn["mret"]) == ["SM"]


def test_verdicts_in_the_input_are_not_taken_for_the_results():
    old = pd.DataFrame({"name": ["PC 34:1"], "verdict": "reject", "ppm": 1.0, "rt_z": 9.0, "ccs_z": 0.0})
    assert list(lipidprop.figures(lipidprop.predict(old))) == ["mret", "ccs"]


def test_what_is_left_out_of_a_crowded_figure_is_said(result, monkeypatch):
    for limit, value in {"_MOST_DOTS": 10, "_MOST_OF_A_CLASS": 19, "_MOST_PANELS": 1}.items():
        monkeypatch.setattr(module, limit, value)
    drawn = lipidprop.figures(result)
    assert len(dots(drawn["ccs"].axes[0])) == 10
    assert "10 of 38" in drawn["ccs"].get_label()
    assert len(dots(drawn["mret"].axes[0])) == 19
    assert "At most 19" in drawn["mret"].get_label()
    assert "fewest lipids: Cer" in drawn["mret"].get_label()


def test_many_classes_spread_over_figures():
    heads = ["PC", "PE", "PG", "PI", "PS", "PA", "DG"]
    drawn = lipidprop.figures(lipidprop.predict([f"{h} {link}34:1" for h in heads for link in ("", "O-")]))
    assert [len(drawn[key].axes) for key in ("mret", "mret_2")] == [9, 5]


def test_classes_can_be_chosen(result):
    assert titles(lipidprop.figures(result, lipid_class="sm")["mret"]) == ["SM"]


def test_a_result_read_back_from_csv_and_one_of_errors_alone_are_taken(result):
    assert list(lipidprop.figures(pd.read_csv(io.BytesIO(export_bytes(result))))) == ["mret", "ccs"]
    assert lipidprop.figures(lipidprop.predict(["junk"])) == {}
    assert lipidprop.figures(result[:0]) == {}


def test_names_are_not_read_as_mathtext(standards):
    name = r"$\nonsense{$"
    named = standards.assign(smiles=[lipidprop.parse(n).smiles for n in standards["name"]], name=name)
    assert name in texts(lipidprop.figures(calibration=lipidprop.calibrate(named))["rt_calibration"])


@pytest.mark.parametrize("arguments", [(), (pd.DataFrame({"name": ["PC 34:1"]}),), (None, 5)])
def test_wrong_arguments_are_refused(arguments):
    with pytest.raises(lipidprop.LipidpropError):
        lipidprop.figures(*arguments)


def test_pyplot_stays_out(root):
    code = "import sys, lipidprop; lipidprop.report; print('matplotlib.pyplot' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "False"
