import io

import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, export, predict, schedule_mrm
from lipidprop.workflows.export import export_bytes

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
STANDARD = "Cer d18:1[D7]/15:0"


@pytest.fixture(scope="module")
def method():
    names = ["PE 16:0_18:1", STANDARD, "nonsense"]
    return schedule_mrm(pd.DataFrame({"name": names, "rt_min": [7.0, 0.1, 3.0], "DP": [-60, None, None]}))


def lines(rows, to):
    return export_bytes(rows, to=to).decode("ascii").splitlines()


def table(rows, to):
    return pd.read_csv(io.BytesIO(export_bytes(rows, to=to)), keep_default_na=False)


def test_agilent(method):
    written = table(method, "agilent")
    assert written.shape == (3, 23)
    expected = [
        "PE",
        "PE 16:0_18:1",
        False,
        716.5236,
        "Unit",
        255.233,
        "Unit",
        True,
        0,
        7,
        0.5,
        130,
        50,
        4,
        "Negative",
    ]
    assert list(written.iloc[0, :15]) == expected
    assert list(written["ISTD?"]) == [False, False, True]
    assert list(table(schedule_mrm([STANDARD]), "agilent").columns[6:9]) == ["MS2 Res", "Dwell", "Fragmentor"]


def test_sciex_has_no_header_and_signed_potentials(method):
    with pytest.warns(LipidpropWarning, match="no column for polarity"):
        first, _, last = (line.split(",") for line in lines(method, "sciex"))
    assert first[3] == "PE 16:0_18:1.FA 16:0 - H"
    assert list(map(float, first[:3] + first[4:])) == [716.5236, 255.233, 7, -60, -50]
    assert (last[3].startswith("Cer d18:1[D7]_15:0."), float(last[4]), float(last[5])) == (True, 80, 29)


def test_thermo_never_starts_before_zero(method):
    written = table(method, "thermo")
    assert list(written.iloc[0]) == ["PE 16:0_18:1", 7, 0.5, "Negative", 716.523, 255.233, 50]
    assert written["Retention Time (min)"][2] - written["RT Window (min)"][2] / 2 == pytest.approx(
        0, abs=0.006
    )
    many = pd.concat([method.head(1)] * 11)
    assert list(table(many, "thermo")["Compound"][9:]) == ["PE 16:0_18:1", "PE 16:0_18:1_2"]


def test_waters_has_one_precursor_for_an_id(method):
    assert list(table(method, "waters").iloc[0, :7]) == ["PE", "PE 16:0_18:1", 716.5236, 7, 255.233, 50, 35]
    both = schedule_mrm(pd.DataFrame({"name": "PE 34:1", "adduct": ["[M+H]+", "[M-H]-"], "rt_min": 7.0}))
    assert list(table(both, "waters")["peptide.seq"]) == ["PE 34:1 [M+H]+", "PE 34:1 [M-H]-"]


def test_shimadzu_turns_the_signs(method):
    written = table(method, "shimadzu")
    assert list(written.iloc[0]) == ["PE_16:0_18:1", 1, "", 716.5236, 255.233, 7, 0.5, 50, 1]
    assert list(written.iloc[2][["ID", "Type", "CE", "Polarity"]]) == [2, "ISTD", -29, 0]


def test_skyline_gets_energies_and_the_measured_time(method):
    written = table(method, "skyline")
    assert list(written["Explicit Collision Energy"]) == [50, 50, 29]
    assert list(written["Explicit Retention Time"]) == [7, 7, 0.1]


def test_a_file_for_each_injection(method, tmp_path):
    split = method.assign(injection=[1, 1, 2, None])
    export(split, tmp_path / "method.csv", to="thermo")
    assert {path.name: len(pd.read_csv(path)) for path in tmp_path.iterdir()} == {
        "method_1.csv": 2,
        "method_2.csv": 1,
    }
    with pytest.raises(LipidpropError, match="2 injections"):
        export(split, to="thermo")


def test_a_list_read_back_from_a_file_gives_the_same(method):
    saved = pd.read_csv(io.BytesIO(export_bytes(method)))
    assert lines(saved, "agilent") == lines(method, "agilent")


def test_refusals():
    with pytest.raises(LipidpropError, match="made from a transition list"):
        export(predict(["PC 34:1"]), to="agilent")
    with pytest.raises(LipidpropError, match="needs retention times"):
        export(schedule_mrm(["PC 34:1"]), to="thermo")
