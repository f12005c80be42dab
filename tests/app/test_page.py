import html
import re

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

import lipidprop
from lipidprop.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

RETIMEML = (
    "Lipid ID,Mass ,Type,Retention Time\nSM (d18:1/12:0),647.5,Train,13.3\n"
    "SM (d18:1/24:0),815.7,Train,17.28\nSM (d18:1/18:0),731.6,Test,\n"
)


class Page:
    def __init__(self, root):
        self.app = AppTest.from_file(str(root / "lipidprop" / "app" / "page.py"), default_timeout=120)
        self.tab = "Predict"
        self.run()

    def run(self):
        self.app.session_state["tab"] = self.tab
        self.app.run()
        assert not self.app.exception

    def set(self, **values):
        for key, value in values.items():
            self.app.get_by_key(key).set_value(value)
        self.run()

    def upload(self, box, name, text):
        uploader = next(widget for widget in self.app.file_uploader if widget.key.startswith(f"{box}_file"))
        uploader.set_value((name, text.encode(), "text/plain"))
        self.run()

    def load_example(self):
        next(button for button in self.app.button if button.label == "Load the example").click()
        self.run()

    def said(self, kind):
        found = (
            re.fullmatch(f'<div class="lipidprop-{kind}"[^>]*>([^<]*)</div>', e.proto.body)
            for e in self.app.get("html")
        )
        return [html.unescape(match[1]) for match in found if match]

    def table(self, column):
        return next((frame.value for frame in self.app.dataframe if column in frame.value), None)

    def shows(self, expected, *columns):
        shown = self.table(columns[0])[list(columns)]
        pd.testing.assert_frame_equal(shown, expected[list(columns)], check_dtype=False)


@pytest.fixture
def page(root, monkeypatch):
    monkeypatch.setattr(lipidprop, "figures", lambda *_, **__: {}, raising=False)  # slow, and tested apart
    return Page(root)


@pytest.fixture(scope="module")
def lipids(root):
    return root / "examples" / "serum_lipids.csv"


@pytest.fixture(scope="module")
def calibration(root):
    return lipidprop.calibrate(root / "examples" / "serum_standards.csv")


def test_one_click_shows_the_example_its_credit_its_plots_and_its_calibration(root, lipids, calibration):
    page = Page(root)
    page.load_example()
    page.shows(lipidprop.predict(lipids, calibration), "rt_pred", "ccs_pred", "name")
    assert calibration.summary() in page.said("info")
    assert any("Allwright et al. 2024" in text and "CC BY 4.0" in text for text in page.said("info"))
    assert len(page.app.image) == 3
    assert page.said("warning") == []


def test_the_sidebars_options_reach_the_api(page, root, lipids):
    page.load_example()
    page.set(model="lasso", coverage=80, separation="Reversed phase, isocratic")
    calibration = lipidprop.calibrate(root / "examples" / "serum_standards.csv", mode="isocratic")
    page.shows(lipidprop.predict(lipids, calibration, model="lasso", coverage=0.8), "rt_pred", "rt_low")


def test_a_published_method_needs_no_standards(page):
    method = lipidprop.lc_methods()["lc_method"][0]
    page.set(lipids_text="PC 34:1", separation=f"Published method: {method}")
    page.shows(lipidprop.predict(["PC 34:1"], lipidprop.calibrate(lc_method=method)), "rt_pred")


@pytest.mark.parametrize("box", ["lipids", "standards"])
def test_a_retimeml_file_works_as_it_is_even_after_the_example(page, box):
    page.load_example()
    page.upload(box, "sm.csv", RETIMEML)
    page.shows(lipidprop.predict(RETIMEML), "rt_pred", "Lipid ID")


def test_a_saved_calibration_is_taken(page, calibration):
    page.upload("standards", "method.json", calibration.to_json())
    page.set(lipids_text="SM 34:1;O2\nCer 42:1;O2")
    page.shows(lipidprop.predict(["SM 34:1;O2", "Cer 42:1;O2"], calibration), "rt_pred")


@pytest.mark.parametrize(
    ("box", "name", "text"),
    [
        ("lipids", "a.csv", "**x**,<b>y</b>\n1,2\n"),
        ("lipids", "a.csv", "<?xml version='1.0'?>"),
        ("standards", "a.csv", "name,rt_min\nPC 34:1,5\n"),
        ("standards", "a.json", "{}"),
    ],
)
def test_a_bad_file_gives_the_command_lines_message_and_no_result(
    page, tmp_path, monkeypatch, box, name, text
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    option = "--calibration" if name.endswith("json") else "--standards"
    arguments = [name] if box == "lipids" else ["PC 34:1", option, name]
    message = CliRunner().invoke(app, ["predict", *arguments]).stderr.splitlines()[-1]
    page.set(lipids_text="PC 34:1")
    page.upload(box, name, text)
    assert message in page.said("error")
    assert page.table("ccs_pred") is None


def test_reading_options_are_applied(page):
    page.set(lipids_text="a,b\nPC 34:1,PE 36:2\nPC 36:1,PE 38:4", lipids_name="b")
    assert list(page.table("ccs_pred")["lipid"]) == ["PE 36:2", "PE 38:4"]


def test_pasted_text_is_never_a_path(page, lipids):
    page.set(lipids_text=str(lipids))
    assert page.table("ccs_pred") is None or list(page.table("ccs_pred")["status"]) == ["error"]


def test_warnings_outlast_a_rerun_that_computes_nothing(page, monkeypatch):
    calls, predict = [], lipidprop.predict

    def counted(*arguments, coverage=0.9, **options):
        calls.append(arguments)
        return predict(*arguments, coverage=coverage, **options)

    monkeypatch.setattr(lipidprop, "predict", counted, raising=False)
    page.set(standards_text="name,rt_min\nPC 34:1,5\nPC 36:1,6\n*junk*,7", lipids_text="PC 38:1")
    page.run()
    assert len(calls) == 1
    assert "*junk*" in page.said("warning")[0]


def test_own_lipids_on_the_examples_standards_draw_a_warning(page):
    page.load_example()
    page.set(lipids_text="PC 34:1")
    assert "not your method's" in page.said("warning")[0]


def test_score(page, lipids, calibration):
    page.tab = "Score"
    page.load_example()
    page.set(score_rt=0.05)
    page.shows(lipidprop.score(lipids, calibration, rt_tolerance_min=0.05), "verdict", "score")
    page.set(score_standards=False)
    page.shows(lipidprop.score(lipids, rt_tolerance_min=0.05), "verdict", "score")


def test_mrm_list_from_lipids_and_from_a_panel(page, lipids, calibration):
    page.tab = "MRM list"
    page.load_example()
    page.shows(lipidprop.schedule_mrm(lipids, calibration), "product_mz", "rt_low", "interferes_with")
    assert any("dwell time" in text for text in page.said("note"))
    page.set(mrm_source="A panel of whole classes")
    page.set(
        mrm_classes="PC", mrm_polarity="negative", mrm_anion="acetate", **{"mrm Carbons Carbons from": 34}
    )
    panel = lipidprop.enumerate_panel("PC", carbons=34)
    expected = lipidprop.schedule_mrm(panel, calibration, polarity="negative", anion="acetate")
    page.shows(expected, "product_mz", "precursor_mz", "rt_low")
    page.set(mrm_classes="nonsense")
    assert "nonsense" in page.said("error")[0]


def test_mrm_from_a_dwell_time_to_the_peaks(page):
    page.tab = "MRM list"
    page.load_example()
    page.set(mrm_dwell=120.0, mrm_to="thermo", mrm_simulated=True)
    assert page.table("injection")["injection"].max() > 1
    assert set(page.table("verdict")["sample"]) == {f"simulated_QC_{number}" for number in (1, 2, 3)}
    assert any("simulated" in text for text in page.said("info"))


def test_quantify_named_areas_with_a_mix(page, root):
    areas = root / "examples" / "simulated_quant_areas.csv"
    page.tab = "Quantify"
    page.set(
        features_text=areas.read_text(encoding="utf-8"),
        quantify_mix="SPLASH Lipidomix",
        quantify_dilution=10.0,
    )
    expected = lipidprop.quantify(areas, mix="splash", dilution=10)
    page.shows(expected, "concentration", "unit")
    assert page.table("Plasma_1")["Plasma_1"][2] == pytest.approx(203.1)


def test_quantify(page, root):
    files = [root / "examples" / f"simulated_quant_{name}.csv" for name in ("run", "standards")]
    page.tab = "Quantify"
    page.load_example()
    assert any("simulated" in text for text in page.said("info"))
    expected = lipidprop.quantify(*files)
    page.shows(expected, "concentration", "lipid")
    first = expected.iloc[0]
    assert page.table(first["sample"])[first["sample"]][0] == pytest.approx(first["concentration"], rel=1e-3)

    page.set(quantify_repeats=2, quantify_isotope_correction=False, quantify_species="PC 33:1\nPC 33:2")
    options = {"repeats": 2, "isotope_correction": False, "species": ["PC 33:1", "PC 33:2"]}
    page.shows(lipidprop.quantify(*files, **options), "concentration", "deviation")
