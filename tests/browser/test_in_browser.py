import io
import os
from pathlib import Path

import pandas as pd
import pytest

import lipidprop
from lipidprop.plots.tooltips import picture_of
from lipidprop.workflows.export import export_bytes

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

RETIMEML = """Lipid ID,Mass ,Type,Retention Time
SM (d18:1/12:0),647.5,Train,13.3
SM (d18:1/18:0),731.6,Train,15.39
SM (d18:1/24:0),815.7,Train,17.28
SM (d18:2/18:0),729.6,Train,14.94
SM (d18:1/16:0),703.6,Test,14.69
SM (d18:1/22:0),787.7,Test,
"""


def settle(page):
    """Wait until the page has stopped running, and stays so."""
    idle = page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]')
    for _ in range(2):
        page.wait_for_timeout(600)
        idle.wait_for()


def upload(page, label, *paths):
    page.get_by_label(f"Upload {label}", exact=True).locator("input[type=file]").set_input_files(paths)
    settle(page)


def click(page, role, name):
    page.get_by_role(role, name=name).click()
    settle(page)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").get_by_role("button", name=label).click()
    return Path(started.value.path()).read_bytes()


def keep_screenshot(page, name):
    if folder := os.environ.get("LIPIDPROP_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png")


@pytest.fixture
def examples(root):
    return root / "examples"


def test_upload_predict_and_download_equal_the_api(page, examples):
    keep_screenshot(page, "empty")
    click(page, "tab", "Predict RT and CCS")
    upload(page, "standards", examples / "serum_standards.csv")
    upload(page, "lipids", examples / "serum_lipids.csv")
    calibration = lipidprop.calibrate(examples / "serum_standards.csv")
    expected = lipidprop.predict(examples / "serum_lipids.csv", calibration)

    assert download(page, "CSV") == export_bytes(expected)
    workbook = pd.read_excel(io.BytesIO(download(page, "Excel")), engine="calamine")
    assert list(workbook["rt_pred"]) == list(expected["rt_pred"])
    assert b"Predictions for serum_lipids.csv" in download(page, "Report")
    for title in ("Mass against elution time", "CCS against m/z"):
        assert page.get_by_alt_text(title).evaluate("image => image.naturalWidth") > 500

    click(page, "button", "Its errors, and the next standard")
    keep_screenshot(page, "calibration")
    assert download(page, "Calibration").decode() == calibration.to_json()
    assert page.get_by_alt_text("RT calibration").is_visible()


def test_the_annotation_example_shows_its_progress_and_then_its_run(page):
    page.get_by_role("button", name="Show an example").click()
    page.get_by_role("progressbar").wait_for()
    page.get_by_alt_text("Overview of the run").wait_for()
    settle(page)
    keep_screenshot(page, "app")
    assert page.locator(".listing output").inner_text() == "22,314 rows"


def test_the_example_is_one_click_away_in_the_other_tabs(page, examples):
    calibration, lipids = lipidprop.calibrate(examples / "serum_standards.csv"), examples / "serum_lipids.csv"
    spectra = [examples / f"simulated_gsl{name}.mgf" for name in ("", "_references")]
    transitions = lipidprop.schedule_mrm(examples / "mrm_targets.csv", calibration)
    peaks = lipidprop.check_mrm(
        examples / "simulated_mrm_runs", calibration, transitions=examples / "simulated_mrm_method.csv"
    )
    quantities = lipidprop.quantify(
        *(examples / f"simulated_quant_{name}.csv" for name in ("run", "standards"))
    )
    for tab, label, expected in (
        ("Check my annotations", "CSV", export_bytes(lipidprop.score(lipids, calibration))),
        ("Predict RT and CCS", "CSV", export_bytes(lipidprop.predict(lipids, calibration))),
        (
            "Build a library",
            "For MS-DIAL",
            export_bytes(lipidprop.build_library(lipids, calibration), to="msdial"),
        ),
        ("Build an MRM method", "For Skyline", export_bytes(transitions, to="skyline")),
        ("Check MRM peaks", "CSV", export_bytes(peaks)),
        ("Identify glycosphingolipids", "CSV", export_bytes(lipidprop.match_gsl(*spectra))),
        ("Quantify", "Tidy CSV", export_bytes(quantities)),
        ("Review my calibration", "Calibration", calibration.to_json().encode()),
    ):
        click(page, "tab", tab)
        click(page, "button", "Show an example")
        keep_screenshot(page, tab.lower().replace(" ", "_"))
        assert download(page, label) == expected, tab
    click(page, "tab", "Predict RT and CCS")
    assert page.get_by_role("button", name="Close the example").count() == 0


def test_an_export_is_judged_pointed_at_filtered_and_given_back(page, examples, tmp_path):
    from playwright.sync_api import expect

    name, file = "<img src=x onerror=alert(1)>**bold**", tmp_path / "export.csv"
    wrong = pd.DataFrame({"name": [name], "smiles": lipidprop.parse("SM d18:1/21:0").smiles, "rt_min": 9.0})
    pd.concat([pd.read_csv(examples / "serum_lipids.csv"), wrong]).to_csv(file, index=False, sep=";")
    page.set_viewport_size({"width": 1280, "height": 900})
    click(page, "tab", "Check my annotations")
    upload(page, "standards", examples / "serum_standards.csv")
    upload(page, "an export", file)
    calibration = lipidprop.calibrate(examples / "serum_standards.csv")
    scored = lipidprop.score(file, calibration)
    kept = export_bytes(scored, to="original", source=file, drop_rejected=True)
    assert download(page, "without rejected rows") == kept

    table = page.locator(".listing")
    assert table.locator(".rows").evaluate("box => box.scrollWidth <= box.clientWidth")
    table.get_by_label("Search").press_sequentially("src=x")  # r and c are also keys of Streamlit's own.
    expect(table.locator("td.name")).to_have_text([name])

    picture = picture_of(lipidprop.figures(scored, calibration)["overview"])
    dot, image = [name in tip for tip in picture.tips].index(True), page.get_by_alt_text(picture.title)
    zoom = image.bounding_box()["width"] / picture.width
    image.hover(position={"x": zoom * picture.x[dot], "y": zoom * picture.y[dot]})
    expect(page.get_by_role("tooltip")).to_contain_text(f"In your table: {name}")
    keep_screenshot(page, "tooltip")


def test_an_msp_file_comes_back_with_its_times(page, examples, tmp_path):
    file, filled = tmp_path / "spectra.msp", tmp_path / "filled.msp"
    file.write_text(
        "NAME: SM d18:1/16:0\nPRECURSORTYPE: [M+H]+\nRETENTIONTIME: 1.0\nNum Peaks: 1\n184.07 100\n"
    )
    click(page, "tab", "Build a library")
    upload(page, "standards", examples / "serum_standards.csv")
    upload(page, "lipids or an MSP file", file)
    lipidprop.annotate_msp(file, filled, lipidprop.calibrate(examples / "serum_standards.csv"))
    assert download(page, "Your MSP file") == filled.read_bytes() != file.read_bytes()


def test_a_retimeml_file_works_as_it_is_and_its_rows_can_be_switched(page, tmp_path):
    file = tmp_path / "sm.csv"
    file.write_text(RETIMEML)
    click(page, "tab", "Predict RT and CCS")
    click(page, "button", "Show an example")  # whose standards must not outlast the upload
    upload(page, "lipids", file)
    assert download(page, "CSV") == export_bytes(lipidprop.predict(file))

    page.get_by_text("Switch rows between standard and target").click()
    grid = page.get_by_role("tabpanel").get_by_test_id("stDataFrame").first
    page.wait_for_timeout(1500)
    grid.click(position={"x": 0.2 * grid.bounding_box()["width"], "y": 35 * 5 + 18})
    page.wait_for_timeout(500)
    page.keyboard.press("Space")
    settle(page)
    keep_screenshot(page, "switch")
    file.write_text(RETIMEML.replace("703.6,Test", "703.6,Train"))
    assert download(page, "CSV") == export_bytes(lipidprop.predict(file))


def test_quantify_takes_a_table_for_each_class(page, examples):
    tables = [examples / "simulated_quant_PC.csv", examples / "simulated_quant_SM.csv"]
    standards = examples / "simulated_quant_standards.csv"
    click(page, "tab", "Quantify")
    upload(page, "areas or intensities", *tables)
    upload(page, "internal standards", standards)
    keep_screenshot(page, "quantify")
    assert download(page, "Tidy CSV") == export_bytes(lipidprop.quantify(tables, standards))
    sheets = pd.read_excel(io.BytesIO(download(page, "Excel workbook")), None, engine="calamine")
    assert {"Results", "Average", "Deviation", "Matches"} <= set(sheets)


def test_a_bad_file_shows_the_apis_message_as_plain_text(page, tmp_path):
    file = tmp_path / "bad_one_.csv"
    file.write_text("**a**,<i>b</i>,$c$ :smile:\n1,2,3\n")
    with pytest.raises(lipidprop.LipidpropError) as refusal:
        lipidprop.predict(file)
    click(page, "tab", "Predict RT and CCS")
    upload(page, "lipids", file)
    keep_screenshot(page, "error")
    assert "<i>b</i>" in str(refusal.value)
    assert page.locator(".lipidprop-error").inner_text() == f"Error: {refusal.value}"


def test_a_report_works_offline_and_keeps_text_as_text(blank_page, examples, tmp_path):
    name = "<script>document.title = 'ran'</script><b>bold</b>"
    calibration = lipidprop.calibrate(examples / "serum_standards.csv")
    result = lipidprop.predict([*pd.read_csv(examples / "serum_lipids.csv")["name"], name], calibration)
    lipidprop.report(result, calibration, path=tmp_path / "report.html")
    blank_page.goto((tmp_path / "report.html").as_uri())
    keep_screenshot(blank_page, "report")
    assert blank_page.title() == "lipidprop report"
    assert name in blank_page.inner_text("body")
    assert blank_page.locator("img").evaluate_all("all => all.map(i => i.naturalWidth > 500)") == [True] * 3
