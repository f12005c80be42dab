import io

import numpy as np
import pytest

from lipidprop import LipidpropWarning, read_table
from lipidprop.io.tables.intensities import read_intensities
from lipidprop.io.tables.wide import read_wide

SAMPLES = [f"S{number}" for number in range(120)]
ROWS = [["m/z", *SAMPLES], ["678.507", *["1.234"] * 120], [], ["760.585", "", *["0"] * 119]]
PLAIN = "".join("\t".join(row) + "\r\n" for row in ROWS)
REPORT = (
    "MarkerLynx XS Marker Report\n\n"
    f"ID,Ret. Time,m/z,Biotransformations/Adducts,Included,Saturated,{','.join(SAMPLES)}\n"
    f",5.4,678.507,,Yes,Yes{',7.5' * 120}\n,5.5,700.1,,No,No{',1' * 120}\n"
)


@pytest.mark.parametrize(
    ("text", "is_quick"),
    [
        (PLAIN, True),
        ("\ufeff" + PLAIN.replace(".", ",").replace("\t", ";"), True),
        (PLAIN.replace("S7\t", "S6\t"), True),
        (REPORT, True),
        (REPORT.replace(",S", ", S").lower(), True),
        (PLAIN.replace("\t0\r", "\tn.d.\r"), False),
        (PLAIN.replace("678.507", "678,507").replace("760.585", "760,585"), False),
        (PLAIN + PLAIN, False),
    ],
    ids=["plain", "commas", "twin headers", "MarkerLynx", "retyped", "words", "thousands", "joined"],
)
def test_both_ways_in_agree(text, is_quick, tmp_path):
    (path := tmp_path / "wide.txt").write_bytes(text.encode())
    assert (read_wide(path) is not None) == is_quick
    quick, slow = read_intensities(path), read_intensities(read_table(path))
    assert quick.samples == slow.samples
    assert [quick.table.where(row) for row in quick.rows] == [slow.table.where(row) for row in slow.rows]
    for name in ("mz", "rt_min", "saturated", "values"):
        np.testing.assert_array_equal(getattr(quick, name), getattr(slow, name))


def test_an_upload_with_an_infinite_value():
    with pytest.warns(LipidpropWarning, match="the file, row 4, column 'S119'"):
        features = read_intensities(io.BytesIO(PLAIN.replace("\t0\r", "\tinf\r").encode()))
    assert np.isnan(features.values[1, -1])
