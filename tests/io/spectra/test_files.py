import base64
import gzip
import io
import zlib

import numpy as np
import pytest
from pyteomics import mgf

from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.files import read_spectra

MGF = (
    "BEGIN IONS\nTITLE=µ one\nPEPMASS=700.5 1234\nCHARGE=1-\nRTINSECONDS=90\n300.25 20\n100.5 10\nEND IONS\n"
)
MSP = (
    "NAME: µ one\nPRECURSORMZ: 700.5\nPRECURSORTYPE: [M-H]-\nRETENTIONTIME: 1.5\n"
    "Num Peaks: 2\n100.5\t10\n300.25\t20\n\n"
)


def read(data, name="run.mgf"):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    file.name = name
    spectra = list(read_spectra(file))
    assert not file.closed
    return spectra


def assert_is_the_example(spectrum):
    assert (spectrum.title, spectrum.problem) == ("µ one", "")
    assert (spectrum.precursor_mz, spectrum.sign, spectrum.rt_min) == (700.5, -1, 1.5)
    assert (spectrum.mz.tolist(), spectrum.intensity.tolist()) == ([100.5, 300.25], [10, 20])


def param(accession, name, value="", unit=""):
    unit = f' unitCvRef="UO" unitName="{unit}"' if unit else ""
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}" value="{value}"{unit}/>'


def array(accession, name, values):
    data = base64.b64encode(zlib.compress(np.array(values, dtype="<f8").tobytes())).decode() if values else ""
    kinds = param(1000523, "64-bit float") + param(1000574, "zlib compression") + param(accession, name)
    return f'<binaryDataArray encodedLength="{len(data)}">{kinds}<binary>{data}</binary></binaryDataArray>'


def scan(level=2, mz=(100.5, 300.25), intensity=(10, 20)):
    ion = param(1000744, "selected ion m/z", 700.5) + param(1000041, "charge state", 2)
    return (
        f'<spectrum index="0" id="µ one" defaultArrayLength="{len(mz)}">{param(1000511, "ms level", level)}'
        f"{param(1000129, 'negative scan')}{param(9999999, 'a term of a later vocabulary', 1)}"
        f"<scanList><scan>{param(1000016, 'scan start time', 90, 'second')}</scan></scanList>"
        f"<precursorList><precursor><selectedIonList><selectedIon>{ion}</selectedIon></selectedIonList>"
        f"</precursor></precursorList><binaryDataArrayList>{array(1000514, 'm/z array', mz)}"
        f"{array(1000515, 'intensity array', intensity)}</binaryDataArrayList></spectrum>"
    )


def mzml(*scans):
    return (
        '<?xml version="1.0" encoding="utf-8"?><mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">'
        f'<run id="run"><spectrumList>{"".join(scans)}</spectrumList></run></mzML>'
    )


@pytest.mark.parametrize("text", [MGF, MSP], ids=["mgf", "msp"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", " \n\n"),
        lambda text: text.replace(".", ","),
        str.lower,
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_however_it_was_saved(text, save):
    first, second = read(save(text * 2))
    assert_is_the_example(first)
    assert_is_the_example(second)


def test_a_code_page_far_into_a_long_file():
    spectra = read((MGF.replace("µ", "u") * 1000 + MGF).encode("cp1252"))
    assert_is_the_example(spectra[1000])


@pytest.mark.parametrize(
    "peaks",
    [
        "100.5 10; 300.25 20;",
        '100.5 10 "B1; x: 2"\n300.25 20 1+',
        "100.5,10\n300.25, 20",
        "100,5;10\n300,25;20",
    ],
)
def test_ways_to_write_peaks(peaks):
    assert_is_the_example(*read(MSP.replace("100.5\t10\n300.25\t20", peaks)))


def test_polarity_and_charge():
    bare = MGF.replace("CHARGE=1-\n", "")
    texts = [
        bare,
        "CHARGE=2-\n" + bare,
        MGF.replace("1-", "1+\nIONMODE=Negative"),
        MGF.replace("1-", "2+ and 3+"),
    ]
    assert [(s.sign, s.charge) for text in texts for s in read(text)] == [(0, 0), (-1, 2), (-1, 1), (1, 0)]


@pytest.mark.parametrize(
    ("good", "old", "new", "problem"),
    [
        (MGF, "END IONS\n", "", "cut off"),
        (MGF, "BEGIN IONS\n", "", "BEGIN IONS line is missing"),
        (MGF, "300.25 20\n100.5 10\n", "", "no peaks"),
        (MGF, "300.25 20", "300.25", "line 14 is no m/z and intensity"),
        (MGF, "300.25 20", "300.25 nan", "no number"),
        (MGF, "PEPMASS=700.5 1234\n", "", "no precursor"),
        (MGF, "700.5", "high", "'high 1234' is no number"),
        (MSP, "300.25\t20\n", "", "1 of its 2 peaks"),
        (MSP, "2\n100.5\t10\n300.25\t20", "0", "no peaks"),
        (MSP, "Num Peaks: 2\n100.5\t10\n300.25\t20", "", "no peaks"),
    ],
)
def test_a_damaged_spectrum_keeps_its_place(good, old, new, problem):
    first, damaged, last = read(good + good.replace(old, new) + good)
    assert problem in damaged.problem
    assert_is_the_example(first)
    assert_is_the_example(last)


@pytest.mark.parametrize("text", [MGF, MSP, mzml(scan())], ids=["mgf", "msp", "mzml"])
def test_a_file_cut_anywhere_never_crashes(text):
    data = text.encode()
    for end in range(0, len(data), 1 + len(data) // 150):
        try:
            spectra = read(data[:end])
        except LipidpropError:
            continue
        assert all(spectrum.problem or len(spectrum.mz) == 2 for spectrum in spectra)


def test_cut_off_gzip_keeps_what_came_before():
    spectra = read(gzip.compress((MGF * 3000).encode())[:-30])
    assert_is_the_example(spectra[0])
    assert "cut off" in spectra[-1].problem


def test_mzml_passes_over_survey_scans_and_reports_damage():
    broken = scan().replace("<binary>", "<binary>AAAA")
    text = mzml(scan(level=1), scan(), scan(mz=(), intensity=()), broken, scan(), scan())
    first, empty, undecodable, last, cut = read(text[:-200], "run.mzML")
    assert_is_the_example(first)
    assert_is_the_example(last)
    assert first.charge == 2
    assert "no peaks" in empty.problem
    assert "cannot be decoded" in undecodable.problem
    assert "cut off" in cut.problem


def test_gzipped_mzml():
    assert_is_the_example(*read(gzip.compress(mzml(scan()).encode())))


def test_mzml_in_utf16():
    assert_is_the_example(*read(mzml(scan()).replace("utf-8", "utf-16").encode("utf-16")))


@pytest.mark.parametrize(
    "name",
    [
        "MS-Numpress linear prediction compression",
        "MS-Numpress short logged float compression followed by zlib compression",
        'zlib compression" value=""/><cvParam accession="MS:1002313" name="MS-Numpress positive integer compression',
    ],
)
def test_numpress_is_refused_not_misread(name):
    spectra = read(mzml(scan().replace("zlib compression", name), scan()))
    assert "Numpress" in spectra[0].problem
    assert_is_the_example(spectra[1])


@pytest.mark.parametrize("unit", ['unitAccession="UO:0000010"', 'unitCvRef="UO" unitAccession="UO:0000010"'])
def test_a_unit_given_by_its_accession(unit):
    assert_is_the_example(*read(mzml(scan().replace('unitCvRef="UO" unitName="second"', unit))))


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"", "no MS/MS"), (b"name,mz\na,1\n", "not an MGF"), (bytes(range(256)) * 9, "not an MGF")],
)
def test_other_files_are_refused(data, message):
    with pytest.raises(LipidpropError, match=message):
        read(data)


def test_a_missing_file(tmp_path):
    with pytest.raises(LipidpropError, match="does not exist"):
        list(read_spectra(tmp_path / "gone.mgf"))


def test_agrees_with_pyteomics_on_measured_spectra(shared_data):
    path = shared_data / "spectra" / "kidney.mgf"
    with mgf.read(str(path), use_index=False) as theirs:
        for ours, other in zip(read_spectra(path), theirs, strict=True):
            assert ours.precursor_mz == other["params"]["pepmass"][0]
            assert ours.intensity.sum() == pytest.approx(other["intensity array"].sum())
            assert ours.sign * ours.charge == other["params"]["charge"][0]
