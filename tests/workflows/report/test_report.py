import base64
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.workflows.report.listings import result_listing

MARKUP = '</td><script>alert("$title")</script><img src=x> &amp;'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def calibration(root):
    return lipidprop.calibrate(root / "examples" / "serum_standards.csv")


def test_a_report_is_one_file_with_the_figures_the_calibration_and_the_rows(calibration, tmp_path):
    result = lipidprop.predict(["SM d18:1/16:0", "Cer d18:1/22:0"], calibration)
    text = lipidprop.report(result, calibration, path=tmp_path / "report.html")
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == [text]
    page = Page(text)
    images = [base64.b64decode(address.removeprefix("data:image/png;base64,")) for address in page.addresses]
    assert [image[1:4] for image in images] == [b"PNG"] * 3
    assert "url(" not in text
    assert {*calibration.summary().splitlines(), *result["lipid"], *map(str, result["rt_pred"])} <= {
        *page.texts
    }


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_users_text_stays_text(root):
    standards = pd.read_csv(root / "examples" / "serum_standards.csv")
    standards.loc[0, "name"] = f"standard {MARKUP}"
    result = lipidprop.predict(pd.DataFrame({"name": [f"name {MARKUP}"], f"header {MARKUP}": [1]}))
    page = Page(lipidprop.report(result, lipidprop.calibrate(standards), title=f"title {MARKUP}"))
    assert {f"{place} {MARKUP}" for place in ("standard", "name", "header", "title")} <= {*page.texts}
    assert page.tags.count("script") == 1  # The report's own.
    assert "x" not in page.addresses


def test_a_huge_result_gives_a_small_report_that_still_counts_all_and_shows_the_last_error():
    few = lipidprop.predict(
        pd.DataFrame({"name": ["PC 34:1", "junk"], "spectrum": "1:2 " * 5000}, dtype=object)
    )
    text = lipidprop.report(few.astype({"spectrum": "category"}).take(np.append(np.zeros(199_999, int), 1)))
    assert len(text) < 2e6
    assert {
        "200,000 rows: 199,999 ok, 1 error.",
        "This table holds the first 30,000 of 200,000 rows.",
        "junk",
    } <= {*Page(text).texts}


def test_an_empty_result_and_a_published_method_have_reports():
    assert "0 rows" in lipidprop.report(lipidprop.predict(["PC 34:1"])[:0])
    method = lipidprop.lc_methods()["lc_method"][0]
    assert method in lipidprop.report(calibration=lipidprop.calibrate(lc_method=method))


def test_scores_read_back_from_a_workbook_are_still_scores(root, tmp_path):
    scored = lipidprop.score(root / "examples" / "simulated_candidates.csv")
    lipidprop.export(scored, tmp_path / "scored.xlsx")
    back = pd.read_excel(tmp_path / "scored.xlsx", engine="calamine")
    assert result_listing(back) == result_listing(scored)


def test_only_an_html_file_is_written(calibration, tmp_path):
    with pytest.raises(lipidprop.LipidpropError, match="name it .*lipids.html"):
        lipidprop.report(calibration=calibration, path=tmp_path / "lipids.csv")
    assert not list(tmp_path.iterdir())
