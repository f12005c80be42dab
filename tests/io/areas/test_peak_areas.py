import numpy as np
import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, read_table
from lipidprop.io.areas.peaks import read_peak_areas
from lipidprop.io.tables.intensities import read_study_table

WIDE = pd.DataFrame({"S1": [10, 30], "S2": [20, np.nan]}, index=["PC 34:1", "LPC 16:0"])
LAYOUTS = {
    "lipids in rows": "Lipid,S1,S2\nPC 34:1,10,20\nLPC 16:0,30,\n",
    "with settings": "name;Q1;Q3;CE;S1;S2\nPC 34:1;760,6;184,1;30;10,0;20\nLPC 16:0;496,3;184,1;25;30;n.d.\n",
    "marked columns": "name,S1 RT,S1 Area,S2 RT,S2 Area,Mean Area\nPC 34:1,5,10,5,20,15\nLPC 16:0,2,30,,,30\n",
    "lipids in columns": "Sample,PC 34:1,LPC 16:0\nS1,10,30\nS2,20,\n",
    "no corner": ",PC 34:1,LPC 16:0\nS1,10,30\nS2,20,\n",
    "samples under Name": "Name\tPC 34:1\tLPC 16:0\nS1\t10\t30\nS2\t20\tNA\n",
    "lipids in the index": WIDE,
    "samples in the index": WIDE.T,
    "long": "sample,lipid,area\nS1,PC 34:1,10\nS1,LPC 16:0,30\nS2,PC 34:1,20\n",
    "Skyline's transitions": """Molecule,Replicate Name,Precursor Mz,Product Mz,Quantitative,Area,Total Area
PC 34:1,S1,760.6,184.1,True,7,10
PC 34:1,S2,760.6,184.1,True,15,20
PC 34:1,S1,760.6,104.1,True,3,10
PC 34:1,S2,760.6,104.1,True,5,20
PC 34:1,S2,760.6,86.1,False,99,20
LPC 16:0,S1,496.3,184.1,True,30,30
LPC 16:0,S2,496.3,184.1,True,#N/A,#N/A
""",
    "Skyline's totals": """Molecule,Replicate Name,Product Mz,Total Area
PC 34:1,S1,184.1,10
PC 34:1,S1,104.1,10
PC 34:1,S2,184.1,20
PC 34:1,S2,104.1,20
LPC 16:0,S1,184.1,30
""",
    "Skyline, pivoted": """Molecule List Name,Molecule,Product Mz,S1 Area,S1 Background,S2 Area,S2 Background
PC,PC 34:1,184.1,7,1,15,1
PC,PC 34:1,104.1,3,1,5,1
LPC,LPC 16:0,184.1,30,1,#N/A,#N/A
""",
    "Skyline's totals, pivoted": """Molecule List Name,Molecule,Product Mz,Mean Total Area,S1 Total Area,S2 Total Area
PC,PC 34:1,184.1,15,10,20
PC,PC 34:1,104.1,15,10,20
LPC,LPC 16:0,184.1,30,30,#N/A
""",
    "MassHunter by compound": """Compound Method,,S1,,S2,
Name,Transition,RT,Area,RT,Area
PC 34:1,760.6 -> 184.1,5.1,10,5.1,20
LPC 16:0,496.3 -> 184.1,1.9,30,,
""",
    "MassHunter by sample": """Sample,,,PC 34:1 Results,,LPC 16:0 Results,
Name,Data File,Type,RT,Area,RT,Area
S1,S1.d,Sample,5.1,10,1.9,30
S2,S2.d,Sample,5.1,20,,
""",
    "mzmine": """id,area,mz,lipid_annotations:lipid_annotations,datafile:S1:area,datafile:S2:area
1,20,760.585,PC 34:1,10,20
2,30,496.340,LPC 16:0,30,
""",
    "MS-DIAL": """,,,,,Class,a,a
Alignment ID,Average Rt(min),Average Mz,Metabolite name,Adduct type,MS/MS spectrum,S1,S2
0,5.1,760.585,PC 34:1,[M+H]+,,10,20
1,3.0,600.1,Unknown,[M+H]+,,1,1
2,1.9,496.340,LPC 16:0,[M+H]+,,30,
""",
}


def read(source, **options):
    return read_peak_areas(read_study_table(source), **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_areas(layout):
    found = read(LAYOUTS[layout])
    assert [peak.name for peak in found.peaks] == ["PC 34:1", "LPC 16:0"]
    assert found.samples == ["S1", "S2"]
    np.testing.assert_array_equal(found.areas, WIDE)
    assert read(LAYOUTS[layout], samples="*2").samples == ["S2"]


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_numbered_samples_above_lipids_in_columns():
    found = read("Sample,PC 34:1,LPC 16:0\n101,10,30\n102,20,\n")
    assert found.samples == ["101", "102"]
    np.testing.assert_array_equal(found.areas, WIDE)


def test_masshunter_s_qualifiers_are_not_summed():
    found = read(
        "Sample,PC 34:1 Results,,Qualifier (760.6 -> 104.1) Results\nName,RT,Area,Area\nS1,5.1,10,3\n"
    )
    assert found.areas.tolist() == [[10]]


def test_a_sum_that_lacks_a_transition_is_marked():
    found = read("name,product_mz,A,B\nPC 34:1,184.1,7,7\nPC 34:1,104.1,3,\n")
    assert (found.areas.tolist(), found.is_partial.tolist()) == ([[10, 7]], [[False, True]])


def test_two_peaks_of_one_name_stay_two():
    found = read(
        "sample,name,area\nA,PC 34:1,1\nA,PC 34:1,2\nA,PC 36:2,3\nB,PC 34:1,4\nB,PC 34:1,5\nB,PC 36:2,6\n"
    )
    assert found.areas.tolist() == [[1, 4], [2, 5], [3, 6]]


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 2, 1, 3]])
def test_injections_of_one_name_stay_apart(order):
    rows = ["QC,PC 34:1,1", "QC,PC 36:2,2", "QC,PC 34:1,3", "QC,PC 36:2,4"]
    with pytest.warns(LipidpropWarning, match="share a name"):
        found = read("\n".join(["sample,name,area", *(rows[n] for n in order)]))
    assert (found.samples, found.areas.tolist()) == (["QC", "QC (2)"], [[1, 3], [2, 4]])


def test_an_unknown_column_of_samples_is_warned_of():
    with pytest.warns(LipidpropWarning, match="call it 'sample'"):
        read("mouse,name,area\na,PC 34:1,1\nb,PC 34:1,2\n")


def test_the_column_of_areas_can_be_chosen():
    table = read_table("sample,name,area,height\nA,PC 34:1,10,2\n", columns={"intensity": "height"})
    assert read(table).areas.tolist() == [[2]]


def test_bad_cells_are_named():
    with pytest.warns(LipidpropWarning) as caught:
        found = read("name,A,B\nPC 34:1,high,2\nPC 36:2,3,-4\n")
    assert "row 2, column 'A': 'high'" in str(caught[0].message)
    assert "row 3, column 'B'" in str(caught[1].message)
    np.testing.assert_array_equal(found.areas, [[np.nan, 2], [3, np.nan]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,rt\nPC 34:1,5.1\n", "no peak areas"),
        ("sample,name,concentration\nA,PC 34:1,5\n", "no column of areas"),
        (
            "sample,name,area,ISTD\nA,PC 34:1,5,PC 28:0\nB,PC 34:1,5,PC 26:0\n",
            "row 3: PC 34:1 has the standard",
        ),
    ],
)
def test_what_cannot_be_used(text, message):
    with pytest.raises(LipidpropError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("file", "samples", "first_area"),
    [
        ("formats/skyline/report_soil_pivot.csv", 9, 599078080),
        ("formats/masshunter/samples_in_rows_sling.csv", None, 5152996),
        ("formats/lipidsearch/v5_molecule_lipidcruncher.csv", 12, 7090),
        ("mrm/skyline_report.csv", 4, 115020),
    ],
)
def test_real_exports(shared_data, file, samples, first_area):
    found = read(shared_data / file)
    assert found.areas[0, 0] == first_area
    assert samples in (None, len(found.samples))
