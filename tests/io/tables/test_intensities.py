import numpy as np
import pytest

from lipidprop import LipidpropError, LipidpropWarning
from lipidprop.io.tables.intensities import read_intensities

MARKERLYNX = """MarkerLynx XS Marker Report

Printed Mon Jan 05 09:00:00 2026

ID,Ret. Time,m/z,Biotransformations/Adducts,Included,Saturated,QC_1,QC_2
,5.41,678.5070,,Yes,No,10.5,0.0000
,5.41,700.1000,,No,No,1.0,1.0
,5.41,760.5850,,Yes,Yes,900.0,800.0
"""


@pytest.mark.parametrize(
    "text",
    [
        "m/z\t1\t2\n678.507\t1500.5\t0\n760.585\t20\t\n",
        "m/z;1;2\n678,507;1.500,5;0\n760,585;20;n.d.\n",
        "id,mz,mzmin,mzmax,rt,npeaks,1,2,comment\n1,678.507,678,679,5.4,2,1500.5,0,ok\n2,760.585,760,761,5.5,1,20,,\n",
        "row ID,row m/z,row retention time,1 Peak area,2 Peak area\n1,678.507,5.4,1500.5,0\n2,760.585,5.5,20,\n",
    ],
)
def test_tables(text):
    features = read_intensities(text)
    assert features.samples == ["1", "2"]
    assert list(features.mz) == [678.507, 760.585]
    np.testing.assert_array_equal(features.values, [[1500.5, 0], [20, np.nan]])


@pytest.mark.parametrize("text", [MARKERLYNX, MARKERLYNX.upper()], ids=["as exported", "upper case"])
def test_a_markerlynx_report(text):
    features = read_intensities(text)
    assert features.samples == ["QC_1", "QC_2"]
    assert features.values.tolist() == [[10.5, 0], [900, 800]]
    assert list(features.saturated) == [False, True]
    assert not features.has_times


@pytest.mark.parametrize(
    ("file", "shape"),
    [
        ("markerlynx/marker_report_2016.csv", (200, 19)),
        ("metaboscape/gnps_export_srm1950.csv", (200, 3)),
        ("msdial/v4_alignment_riken_adrenal.csv", (200, 7)),
        ("msdial/v5_alignment_serum_rtanchor.csv", (200, 4)),
        ("mzmine/v4_features_lipid_annotations.csv", (49, 5)),
    ],
)
def test_real_exports(shared_data, file, shape):
    features = read_intensities(shared_data / "formats" / file)
    assert features.values.shape == shape
    assert features.has_times


def test_samples_can_be_chosen():
    text = "m/z,QC[1],QC[2],Blank,mean\n678.5,1,2,3,4\n"
    assert read_intensities(text, samples=["mean", "QC[?]"]).samples == ["QC[1]", "QC[2]", "mean"]
    with pytest.raises(LipidpropError, match="no sample 'Plasma"):
        read_intensities(text, samples="Plasma*")


def test_bad_cells_are_named_and_stop_nothing():
    with pytest.warns(LipidpropWarning) as caught:
        features = read_intensities("m/z,A,B\n678.5,high,2\nlost,1,2\n760.6,3,4\n")
    assert "row 3: the m/z 'lost' is not a number" in str(caught[0].message)
    assert "row 2, column 'A': 'high'" in str(caught[1].message)
    np.testing.assert_array_equal(features.values, [[np.nan, 2], [3, 4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [("m/z,rt\n678.5,5.4\n", "no column of intensities"), ("name,A\nPC 34:1,5\n", "no m/z")],
)
def test_what_is_no_table_of_intensities(text, message):
    with pytest.raises(LipidpropError, match=message):
        read_intensities(text)
