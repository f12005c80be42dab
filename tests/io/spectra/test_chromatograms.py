import base64
import gzip
import io
import zlib

import numpy as np
import pytest

from lipidprop import LipidpropError
from lipidprop.io.spectra.chromatograms import chromatogram_files, read_chromatograms

SECONDS = '<cvParam accession="MS:1000595" unitAccession="UO:0000010"/>'
ZLIB = '<cvParam accession="MS:1000574" name="zlib compression"/>'


def array(values, terms):
    data = base64.b64encode(zlib.compress(np.array(values, "<f8").tobytes())).decode()
    return f'<binaryDataArray><referenceableParamGroupRef ref="g"/>{terms}<binary>{data}</binary></binaryDataArray>'


def document(title="- SRM SIC Q1=716.5 Q3=255.2", times=(60, 120, 90), counts=(1, 3, 2)):
    arrays = array(times, SECONDS) + array(counts, '<cvParam accession="MS:1000515"/>')
    return (
        f'<mzML><referenceableParamGroup id="g"><cvParam accession="MS:1000523"/>{ZLIB}</referenceableParamGroup>'
        f'<chromatogram id="TIC">{arrays}</chromatogram><chromatogram id="{title}">{arrays}</chromatogram></mzML>'
    )


def read(data):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    file.name = "run.mzML"
    return list(read_chromatograms(file))


@pytest.mark.parametrize(
    "data", [document(), gzip.compress(document().encode()), document().encode("utf-16")], ids=range(3)
)
def test_seconds_groups_and_masses_in_the_id(data):
    (one,) = read(data)
    assert one[:3] == (716.5, 255.2, -1)
    assert (list(one.minutes), list(one.intensity)) == ([1, 1.5, 2], [1, 2, 3])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (document()[:-40], "cut off"),
        (gzip.compress(document().encode())[:-30], "cut off"),
        ("", "cut off"),
        (document(counts=(1, 2)), "intensity for each time"),
        (document(counts=(1, np.nan, 2)), "no numbers"),
        (document(title="BPC"), "no SRM chromatograms"),
        (document().replace("UO:0000010", ""), "no known unit"),
        (
            document().replace(
                ZLIB, '<cvParam accession="MS:1002312" name="MS-Numpress linear compression"/>'
            ),
            "Numpress",
        ),
    ],
    ids=range(8),
)
def test_damage_is_named(data, cause):
    with pytest.raises(LipidpropError, match=rf"run\.mzML.*{cause}"):
        read(data)


def test_samples_are_named_by_their_files(tmp_path):
    paths = [tmp_path / name for name in ("a/QC.mzML", "b/QC.mzML", "b/S 1.5.mzml.gz", "b/notes.txt")]
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    assert list(chromatogram_files([paths[0], tmp_path / "b", str(paths[0])])) == ["a/QC", "b/QC", "S 1.5"]
    assert chromatogram_files(paths[3]) == chromatogram_files(["PC 34:1"]) == {}
    with pytest.raises(LipidpropError, match="msconvert"):
        chromatogram_files("run.wiff")
    with pytest.raises(LipidpropError, match="holds no mzML"):
        chromatogram_files(tmp_path)
