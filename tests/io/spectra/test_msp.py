import gzip

import numpy as np
import pytest

from lipidprop import LipidpropError, annotate_msp, calibrate, read_table
from lipidprop.io.spectra.msp import update_msp

BEFORE = (
    'NAME: PC 34:1\nRETENTIONTIME:  -1 \nCOMMENT: café\nNum Peaks: 1\n184.07\t100\t"a: b"\n\n\n'
    "Name: Unknown\nRetentionTime: 3.25\nCCS: 200\nNum Peaks: 0\n\n"
    "PRECURSORMZ: 718.54\nNAME: PE 34:1\nRT: 400 s\nCollisionCrossSection:\nNum Peaks: 1\n577.5 10\n"
    "NAME: PS 34:1"
)
AFTER = (
    "NAME: PC 34:1\nRETENTIONTIME:  7.500 \nCOMMENT: café\nCCS: 285.25\n"
    'Num Peaks: 1\n184.07\t100\t"a: b"\n\n\n'
    "Name: Unknown\nRetentionTime: 3.25\nCCS: 200\nNum Peaks: 0\n\n"
    "PRECURSORMZ: 718.54\nNAME: PE 34:1\nRT: 480.000 s\nCollisionCrossSection:275.00\n"
    "Num Peaks: 1\n577.5 10\n"
    "NAME: PS 34:1\nRETENTIONTIME: 6.000\nCCS: 280.00"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_only_the_values_change(tmp_path, encoding, end):
    source, path = tmp_path / "in.msp", tmp_path / "out.msp"
    source.write_bytes(BEFORE.replace("\n", end).encode(encoding))
    update_msp(source, path, rt_min=[7.5, np.nan, 8, 6], ccs=[285.25, np.nan, 275, 280])
    assert path.read_bytes() == AFTER.replace("\n", end).encode(encoding)
    fields = read_table(path).fields
    assert fields["name"].tolist() == ["PC 34:1", "", "PE 34:1", "PS 34:1"]
    assert fields["rt_min"].tolist() == [7.5, 3.25, 8, 6]
    assert fields["ccs"].tolist() == [285.25, 200, 275, 280]


def test_refusals(tmp_path):
    source = tmp_path / "in.msp"
    source.write_text(BEFORE, encoding="utf-8")
    with pytest.raises(LipidpropError, match="never written over"):
        update_msp(source, source, ccs=[1, 2, 3, 4])
    with pytest.raises(LipidpropError, match="4 records, but 1"):
        update_msp(source, tmp_path / "out.msp", ccs=[1])
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize("line", ["RETENTIONTIME: {}", "RTINSECONDS: {}", "RT: {} s"])
@pytest.mark.parametrize("suffix", [".msp", ".msp.gz"])
def test_a_file_in_seconds_stays_in_seconds(tmp_path, line, suffix):
    source, path = tmp_path / f"in{suffix}", tmp_path / f"out{suffix}"
    pack, unpack = (gzip.compress, gzip.decompress) if suffix.endswith("gz") else (bytes, bytes)
    records = (
        "NAME: PC 34:1\n{}\nNum Peaks: 0\n\nNAME: x\n{}\nNum Peaks: 0\n\nNAME: PE 34:1\n{}Num Peaks: 0\n"
    )
    source.write_bytes(pack(records.format(line.format(400), line.format(600), "").encode()))
    table = read_table(source)
    assert table.fields["rt_min"][1] == 10
    update_msp(source, path, rt_min=[7.5, np.nan, 8], rt_unit=table.rt_unit)
    after = records.format(line.format("450.000"), line.format(600), line.format("480.000") + "\n")
    assert unpack(path.read_bytes()).decode() == after


def test_records_that_differ_in_the_key_of_their_time(read):
    keys = ["RETENTIONTIME: 7.5", "RTINSECONDS: 480", "RETENTIONTIME: -1\nRTINSECONDS: 30"]
    table = read("".join(f"NAME: PC 34:1\n{key}\nNum Peaks: 0\n\n" for key in keys))
    assert table.fields["rt_min"].tolist() == [7.5, 8, 0.5]


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_predictions_go_into_a_packed_library_in_its_own_unit(tmp_path, root):
    source, path = tmp_path / "in.msp.gz", tmp_path / "out.msp"
    source.write_bytes(gzip.compress(b"NAME: SM d18:1/18:0\nRETENTIONTIME: 400\nNum Peaks: 0\n"))
    annotate_msp(source, path, calibrate(root / "examples" / "serum_standards.csv"))
    assert float(path.read_text().splitlines()[1].split()[1]) == pytest.approx(15.39 * 60, abs=15)
