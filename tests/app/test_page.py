import html
import re

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

import lipidprop
from lipidprop.app import method, views
from lipidprop.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

RETIMEML = (
    "Lipid ID,Mass ,Type,Retention Time\nSM (d18:1/12:0),647.5,Train,13.3\n"
    "SM (d18:1/24:0),815.7,Train,17.28\nSM (d18:1/18:0),731.6,Test,\n"
)


class Page:
    def __init__(self, root):
        self.app = AppTest.from_file(str(root / "lipidprop" / "app" / "page.py"), default_timeout=120)
        self.tab = "Predict RT and CCS"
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

    def click(self, label):
        tab = next(tab for tab in self.app.tabs if tab.label == self.tab)
        next(button for button in tab.button if button.label == label).click()
        self.run()

    def load_example(self):
        self.click("Show an example")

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
    for plots in ("result_figures", "calibration_figures"):  # slow, and tested apart
        monkeypatch.setattr(views, plots, lambda *_: {})
    return Page(root)


@pytest.fixture(scope="module")
def lipids(root):
    return root / "examples" / "serum_lipids.csv"


@pytest.fixture(scope="module")
def calibration(root):
    return lipidprop.calibrate(root / "examples" / "serum_standards.csv")


@pytest.fixture(scope="module")
def standards(root):
    return (root / "examples" / "serum_standards.csv").read_text(encoding="utf-8")


def test_the_page_opens_on_the_questions_and_each_has_an_example(page):
    assert [tab.label for tab in page.app.tabs][:3] == [
        "Annotate my run",
        "Check my annotations",
        "Predict RT and CCS",
    ]
    assert all("Show an example" in [button.label for button in tab.button] for tab in page.app.tabs)


def test_an_example_has_its_credit_and_never_mixes_with_the_users_files(page, lipids, calibration):
    own = "name,rt_min\nPC 34:1,5\nPC 36:1,6\nPC 38:1,7"
    page.set(standards_text=own, lipids_text="PC 40:1")
    page.load_example()
    page.shows(lipidprop.predict(lipids, calibration), "rt_pred", "ccs_pred", "name")
    assert any("Allwright et al. 2024" in text and "CC BY 4.0" in text for text in page.said("info"))
    assert page.said("warning") == []
    page.click("Close the example")
    page.shows(lipidprop.predict(["PC 40:1"], lipidprop.calibrate(own)), "rt_pred", "name")


def test_own_lipids_never_get_the_examples_times(page):
    page.load_example()
    page.set(lipids_text="PC 34:1")
    assert page.table("rt_pred")["rt_pred"].isna().all()
    assert any("calibrate in the sidebar" in text for text in page.said("info"))


def test_the_sidebars_options_reach_the_api(page, standards, lipids):
    page.set(standards_text=standards, lipids_text=lipids.read_text(encoding="utf-8"))
    page.set(model="lasso", coverage=80, separation="Reversed phase, isocratic")
    calibration = lipidprop.calibrate(standards, mode="isocratic")
    page.shows(lipidprop.predict(lipids, calibration, model="lasso", coverage=0.8), "rt_pred", "rt_low")


def test_a_published_method_needs_no_standards(page):
    name = lipidprop.lc_methods()["lc_method"][0]
    page.set(lipids_text="PC 34:1", source=method.PUBLISHED)
    page.set(lc_method=name)
    page.shows(lipidprop.predict(["PC 34:1"], lipidprop.calibrate(lc_method=name)), "rt_pred")


def test_an_old_library_needs_standards_and_gives_no_result_until_it_has_them(page, root, standards):
    library = root / "examples" / "corpus" / "rt_allwright_liver.csv"
    page.set(lipids_text="SM d18:1/20:0", source=method.LIBRARY)
    page.upload("reference", "old.csv", library.read_text(encoding="utf-8"))
    assert "standards from the new method" in page.said("error")[0]
    assert page.table("rt_pred") is None
    page.set(standards_text=standards)
    expected = lipidprop.predict(["SM d18:1/20:0"], lipidprop.calibrate(standards, reference=library))
    page.shows(expected, "rt_pred", "rt_low")


def test_an_annotated_run_calibrates_the_other_tabs(page, root):
    run = pd.read_csv(root / "examples" / "serum_features.csv")[:600].to_csv(index=False)
    page.tab = "Annotate my run"
    page.set(annotate_polarity="positive", annotate_fdr=10.0, run_text=run)
    page.shows(lipidprop.annotate(run, polarity="positive", fdr=0.1), "q_value", "lipid", "verdict")
    page.click("Calibrate the other tabs on this run")
    page.tab = "Predict RT and CCS"
    page.set(lipids_text="PC 38:4")
    page.shows(
        lipidprop.predict(["PC 38:4"], lipidprop.calibrate(features=run, polarity="positive")), "rt_pred"
    )


def test_a_mix_and_its_run_reach_the_api(page, monkeypatch, calibration):
    calls = []
    monkeypatch.setattr(
        lipidprop, "calibrate", lambda *_, **options: calls.append(options) or calibration, False
    )
    page.set(source=method.MIX)
    page.upload("anchors", "run.csv", "mz,rt_min\n760.5851,9.4")
    assert "Still needed: the mix." in page.said("info")
    page.set(method_mix="EquiSPLASH", method_polarity="negative")
    assert [(call["mix"], call["polarity"], call["features"].source) for call in calls] == [
        ("EquiSPLASH", "negative", "run.csv")
    ]


def test_the_next_standards_are_suggested_for_the_users_lipids(page, standards, calibration):
    page.tab = method.CALIBRATION_TAB
    page.set(standards_text=standards, wanted_text="TG 52:2\nTG 54:3", suggest_count=2)
    expected = lipidprop.suggest(["TG 52:2", "TG 54:3"], calibration, count=2)
    assert list(page.table("Standard")["Standard"]) == list(expected["name"])
    assert calibration.summary() in page.said("info")


def test_library_from_the_example_and_from_classes(page, lipids, calibration):
    page.tab = "Build a library"
    page.load_example()
    page.shows(lipidprop.build_library(lipids, calibration), "rt_pred", "ion")
    page.set(library_source="Whole classes")
    page.set(library_classes="LPC", library_ions="[M+H]+, [M+Na]+")
    expected = lipidprop.build_library(lipidprop.enumerate_panel("LPC"), adduct=["[M+H]+", "[M+Na]+"])
    page.shows(expected, "ccs_pred", "ion", "rt_pred")


def test_glycosphingolipids(page, root):
    page.tab = "Identify glycosphingolipids"
    page.load_example()
    files = [root / "examples" / f"simulated_gsl{name}.mgf" for name in ("", "_references")]
    page.shows(lipidprop.match_gsl(*files), "glycan_score", "lipid", "reference")
    assert any("simulated" in text for text in page.said("info"))
    page.set(gsl_glycans="Lc3=nonsense")
    assert "nonsense" in page.said("error")[0]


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


def test_score(page, lipids, calibration):
    page.tab = "Check my annotations"
    page.load_example()
    page.set(score_rt=0.05)
    page.shows(lipidprop.score(lipids, calibration, rt_tolerance_min=0.05), "verdict", "score")
    page.set(score_standards=False)
    page.shows(lipidprop.score(lipids, rt_tolerance_min=0.05), "verdict", "score")


def test_mrm_list_from_lipids_and_from_a_panel(page, lipids, standards, calibration):
    page.tab = "Build an MRM method"
    page.set(standards_text=standards, mrm_text=lipids.read_text(encoding="utf-8"))
    page.shows(lipidprop.schedule_mrm(lipids, calibration), "product_mz", "rt_low", "interferes_with")
    assert any("dwell time" in text for text in page.said("note"))
    page.set(mrm_source="Whole classes")
    page.set(
        mrm_classes="PC", mrm_polarity="negative", mrm_anion="acetate", **{"mrm Carbons Carbons from": 34}
    )
    panel = lipidprop.enumerate_panel("PC", carbons=34)
    expected = lipidprop.schedule_mrm(panel, calibration, polarity="negative", anion="acetate")
    page.shows(expected, "product_mz", "precursor_mz", "rt_low")
    page.set(mrm_classes="nonsense")
    assert "nonsense" in page.said("error")[0]


def test_mrm_from_a_dwell_time_to_the_peaks(page):
    page.tab = "Build an MRM method"
    page.load_example()
    page.set(mrm_dwell=250.0, mrm_to="thermo")
    assert page.table("injection")["injection"].max() > 1
    page.tab = "Check MRM peaks"
    page.load_example()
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
