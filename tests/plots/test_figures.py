import io
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from PIL import Image

import lipidprop
from lipidprop.plots import style
from lipidprop.plots.mret import trend
from lipidprop.plots.tooltips import picture_of
from lipidprop.workflows.export import export_bytes
from lipidprop.workflows.report import figures as module
from lipidprop.workflows.report import series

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
    assert titles(figure) == ["SM", "Cer"]
    panel, own = figure.axes[0], result[result["lipid_class"] == "SM"]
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


def test_a_trend_never_turns_back():
    time, _ = trend(np.array([5.0, 9.0, 8.0]), np.array([600.0, 628, 656]))
    assert (np.diff(time) > 0).all()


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
    names = [name.format(carbons) for name in ("PC {}:1", "PC O-{}:1", "Cer {}:1;O3") for carbons in (34, 36)]
    figure = lipidprop.figures(lipidprop.predict([*names, "junk"]))["mret"]
    assert titles(figure) == ["Cer;O3", "PC", "PC O-"]
    assert figure.axes[0].get_xlabel() == "Elution index (rt_index)"


def test_scores_are_drawn_at_their_measured_times_with_the_rejected_marked(root, calibration):
    candidates = pd.read_csv(root / "examples" / "serum_lipids.csv")[["name", "rt_min"]]
    candidates.loc[len(candidates)] = "SM d18:1/21:0", 3.0
    scored = lipidprop.score(candidates, calibration)
    drawn = lipidprop.figures(scored, calibration)
    assert list(drawn) == ["rt_calibration", "overview", "evidence", "mret", "ccs"]
    assert {"accepted", "rejected"} <= texts(drawn["evidence"])
    panel, own = drawn["mret"].axes[0], scored[scored["lipid_class"] == "SM"]
    assert panel.get_xlabel() == "Measured RT (min)"
    assert sorted(dots(panel)[:, 0]) == sorted(own["rt_min"][own["verdict"] == "accept"])
    crosses = [
        layer for layer in panel.collections if style.RED.lower() in map(to_hex, layer.get_facecolor())
    ]
    assert [3.0, lipidprop.parse("SM d18:1/21:0").mass] in np.vstack(
        [layer.get_offsets() for layer in crosses]
    ).tolist()
    assert min(line.get_xdata().min() for line in panel.lines) > 10  # The trends ignore it.


def test_the_largest_class_comes_first_and_one_dot_gets_no_panel():
    names = ["CE 18:1", "PC 34:1", "PC 36:1", "TG 50:1", "TG 52:1", "TG 54:1"]
    figure = lipidprop.figures(lipidprop.predict(names))["mret"]
    assert titles(figure) == ["TG", "PC"]
    assert "one dot each: CE" in figure.get_label()
    assert titles(lipidprop.figures(lipidprop.predict(names[:2]))["mret"]) == ["CE, PC"]


def test_an_annotation_needs_no_calibration_and_its_guesses_get_no_panel(root):
    features = pd.read_csv(root / "examples" / "serum_features.csv")[:2000]
    result = lipidprop.annotate(features, polarity="positive")
    drawn, accepted = lipidprop.figures(result), result[result["verdict"] == "accept"]
    overview = drawn["overview"].axes[0]
    assert {*map(tuple, dots(overview))} == {*map(tuple, accepted[["rt_min", "mz"]].to_numpy())}
    unnamed = result[(result["verdict"] != "accept") & (result["relation"] == "")]
    assert {*map(tuple, dots(overview, -1))} == {*map(tuple, unnamed[["rt_min", "mz"]].to_numpy())}
    classes = {re.split("[ ;]", title)[0] for title in titles(drawn["mret"])}
    assert {"PC", "TG"} <= classes <= set(accepted["lipid_class"])
    assert "q-value" in lipidprop.report(result)


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_a_run_in_which_nothing_was_annotated_still_has_its_overview():
    result = lipidprop.annotate(pd.DataFrame({"mz": [760.5851, 401.1], "rt_min": [9.4, 2.0]}))
    assert list(lipidprop.figures(result)) == ["overview"]
    assert "2 unknown" in lipidprop.report(result)


def test_each_dot_of_the_picture_names_its_own_lipid(result):
    figure = lipidprop.figures(result)["ccs"]
    picture = picture_of(figure)
    pixels = np.asarray(Image.open(io.BytesIO(picture.png)).convert("RGB"))
    assert (pixels[0, 0] > 250).all()
    places = (
        figure.axes[0].transData.inverted().transform(np.c_[picture.x, picture.height - np.array(picture.y)])
    )
    assert len(places) == len(result)
    for (mz, ccs), tip, x, y in zip(places, picture.tips, picture.x, picture.y, strict=True):
        row = result[result["lipid"] + " " + result["ion"] == tip.splitlines()[0]].iloc[0]
        assert (mz, ccs) == pytest.approx((row["mz_calc"], row["ccs_pred"]), abs=0.3)
        assert f"RT {row['rt_min']:.2f} min, predicted {row['rt_pred']:.2f}" in tip
        assert pixels[y - 4 : y + 5, x - 4 : x + 5].min() < 100


def test_verdicts_in_the_input_are_not_taken_for_the_results():
    old = pd.DataFrame({"name": ["PC 34:1"], "verdict": "reject", "ppm": 1.0, "rt_z": 9.0, "ccs_z": 0.0})
    assert list(lipidprop.figures(lipidprop.predict(old))) == ["mret", "ccs"]


def test_what_is_left_out_of_a_crowded_figure_is_said(result, monkeypatch):
    monkeypatch.setattr(module, "_MOST_DOTS", 10)
    monkeypatch.setattr(series, "_MOST_OF_A_CLASS", 19)
    monkeypatch.setattr(series, "_MOST_PANELS", 1)
    drawn = lipidprop.figures(result)
    assert len(dots(drawn["ccs"].axes[0])) == 10
    assert "10 of 38" in drawn["ccs"].get_label()
    assert len(dots(drawn["mret"].axes[0])) == 19
    assert "At most 19" in drawn["mret"].get_label()
    assert "fewest lipids: Cer" in drawn["mret"].get_label()


def test_many_classes_spread_over_figures():
    heads = ["PC", "PE", "PG", "PI", "PS", "PA", "DG"]
    names = [f"{head} {link}{size}:1" for head in heads for link in ("", "O-") for size in (34, 36)]
    drawn = lipidprop.figures(lipidprop.predict(names))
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
