import pandas as pd
import pytest

import lipidprop
from lipidprop.plots.tooltips import picture_of

MARKUP = "<img src=x onerror=\"document.title='ran'\"><b>bold</b> &amp;"


@pytest.fixture(scope="module")
def scored(browser, root):
    """The serum lipids, and one at a wrong time whose name is markup."""
    lipids = pd.read_csv(root / "examples" / "serum_lipids.csv")[["name", "rt_min"]]
    wrong = pd.DataFrame({"name": [MARKUP], "smiles": lipidprop.parse("SM d18:1/21:0").smiles, "rt_min": 9.0})
    calibration = lipidprop.calibrate(root / "examples" / "serum_standards.csv")
    return lipidprop.score(pd.concat([lipids, wrong], ignore_index=True), calibration)


@pytest.fixture
def report(blank_page, scored, tmp_path):
    lipidprop.report(scored, path=tmp_path / "report.html")
    blank_page.goto((tmp_path / "report.html").as_uri())
    yield blank_page
    assert blank_page.title() == "lipidprop report"


@pytest.mark.parametrize("width", [1400, 700])
def test_pointing_at_a_dot_gives_its_name_as_text_and_its_numbers(report, scored, width):
    from playwright.sync_api import expect

    report.set_viewport_size({"width": width, "height": 900})
    picture = picture_of(lipidprop.figures(scored)["mret"])
    dot = next(place for place, tip in enumerate(picture.tips) if MARKUP in tip)
    image = report.get_by_alt_text(picture.title)
    zoom = image.bounding_box()["width"] / picture.width
    image.hover(position={"x": zoom * picture.x[dot], "y": zoom * picture.y[dot]})
    tip = report.get_by_role("tooltip")
    for text in (f"In your table: {MARKUP}", "RT 9.00 min, predicted", "Rejected: it elutes too early"):
        expect(tip).to_contain_text(text)
    image.hover(position={"x": 2, "y": 2})
    expect(tip).to_have_count(0)


def test_the_table_fits_and_can_be_filtered_searched_and_sorted(report, scored):
    from playwright.sync_api import expect

    report.set_viewport_size({"width": 1024, "height": 900})
    table = report.locator(".listing").first
    names = table.locator("td.name")
    assert table.locator("th").all_inner_texts()[:3] == ["Name", "Verdict", "Reason"]
    assert table.locator(".rows").evaluate("box => box.scrollWidth <= box.clientWidth")
    table.get_by_label("Verdict").select_option("reject")
    expect(names).to_have_text(list(scored["name"][scored["verdict"] == "reject"]))
    table.get_by_label("Verdict").select_option("accept")
    table.get_by_label("Class").select_option("Cer")
    accepted = scored[(scored["verdict"] == "accept") & (scored["lipid_class"] == "Cer")]
    expect(names).to_have_text(list(accepted["name"]))
    table.get_by_label("Search").fill("d18:2")
    table.get_by_role("button", name="RT (min)").click()
    table.get_by_role("button", name="RT (min)").click()
    found = accepted[accepted["name"].str.contains("d18:2")].sort_values("rt_min", ascending=False)
    expect(names).to_have_text(list(found["name"]))
