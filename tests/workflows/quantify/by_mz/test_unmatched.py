import io
import re

import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, quantify

TG = "name,concentration\nTG 19:1/19:1/19:1,113.3\n"
PC = "name,concentration\nPC 14:0/14:0,100\n"


def test_a_species_just_beyond_the_usual_range_is_quantified():
    result = quantify("m/z,A\n944.8641,1000\n642.5667,5000\n", TG).set_index("lipid")
    assert result.loc["TG 35:0", "concentration"] == pytest.approx(5 * 113.3)


def test_unmatched_features_are_listed_and_large_ones_warned_of():
    features, file = "m/z,A\n678.5068,1000\n679.5102,400\n700.1,5000\n710.2,3\n", io.BytesIO()
    with pytest.warns(LipidpropWarning, match=r"not quantified: m/z 700.1000 \(PC\)\. "):
        quantify(features, PC, workbook=file)
    sheet = pd.read_excel(file, "Unmatched", engine="openpyxl").fillna("")
    assert list(sheet["mz"]) == [700.1, 679.5102, 710.2]
    assert list(sheet["note"]) == ["", "fits the M+1 peak of PC 14:0/14:0", ""]


def test_if_nothing_matches_the_ion_that_would_is_named():
    features, standard = "m/z,A\n619.4162,10\n723.4788,30\n724.4867,20\n", "name,concentration\nCL 56:0,5\n"
    with pytest.raises(
        LipidpropError, match=re.escape('as [M-2H]2-. If that is the ion, state it: --adduct "CL=[M-2H]2-"')
    ):
        quantify(features, standard)
    result = quantify(features, standard, adduct={"CL": "[M-2H]2-"}).set_index("lipid")
    assert result["concentration"]["CL 72:8"] == pytest.approx(15)
    with pytest.raises(LipidpropError, match="Check the class"):
        quantify("m/z,A\n100.1,10\n200.2,30\n", standard)
