import io
import os
from pathlib import Path

import pandas as pd
import pytest

import lipidprop
from lipidprop.workflows.export import export_bytes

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
    upload(page, "standards", examples / "serum_standards.csv")
    upload(page, "lipids", examples / "serum_lipids.csv")
    calibration = lipidprop.calibrate(examples / "serum_standards.csv")
    expected = lipidprop.predict(examples / "serum_lipids.csv", calibration)

    assert download(page, "CSV") == export_bytes(expected)
    workbook = pd.read_excel(io.BytesIO(download(page, "Excel")), engine="calamine")
    assert list(workbook["rt_pred"]) == list(expected["rt_pred"])
    assert download(page, "Calibration").decode() == calibration.to_json()
    assert b"Predictions for serum_lipids.csv" in download(page, "Report")
    for title in ("RT calibration", "Mass against elution time", "CCS against m/z"):
        assert page.get_by_alt_text(title).evaluate("image => image.naturalWidth") > 500


def test_the_example_is_one_click_away_in_every_tab(page, examples):
    click(page, "button", "Load the example")
    keep_screenshot(page, "app")
    assert "Allwright et al. 2024" in page.get_by_test_id("stSidebar").inner_text()
    calibration, lipids = lipidprop.calibrate(examples / "serum_standards.csv"), examples / "serum_lipids.csv"
    assert download(page, "CSV") == export_bytes(lipidprop.predict(lipids, calibration))

    click(page, "tab", "Score")
    keep_screenshot(page, "score")
    assert download(page, "CSV") == export_bytes(lipidprop.score(lipids, calibration))

    click(page, "tab", "MRM list")
    keep_screenshot(page, "mrm")
    transitions = lipidprop.schedule_mrm(lipids, calibration)
    assert download(page, "For Skyline") == export_bytes(transitions, to="skyline")


def test_a_retimeml_file_works_as_it_is_and_its_rows_can_be_switched(page, tmp_path):
    file = tmp_path / "sm.csv"
    file.write_text(RETIMEML)
    click(page, "button", "Load the example")  # whose standards must not outlast the upload
    upload(page, "lipids", file)
    assert download(page, "CSV") == export_bytes(lipidprop.predict(file))

    page.get_by_text("Switch rows between standard and target").click()
    grid = page.get_by_test_id("stDataFrame").first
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
    upload(page, "intensities", *tables)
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
