"""Every source here is made up."""

import hashlib
import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning
from lipidprop.cli.main import app
from lipidprop.training.corpus import read_corpus

PLAIN = 'columns = { name = "name", rt_min = "rt" }\n'


@pytest.fixture
def made(tmp_path):
    return lambda place, *columns: pd.read_csv(tmp_path / "out" / f"{place}.csv")[
        list(columns)
    ].values.tolist()


def test_the_folder_is_one_that_training_reads(publish, rebuild, tmp_path):
    publish("a", "name,rt\nPC 34:1,7.5\n", PLAIN + 'rt_method = "ours"\nlc_mode = "HILIC"\nrows = 1')
    publish("rt/b", "name,rt\nPC 36:1,8\n", PLAIN + 'role = "benchmark"')
    steps = []
    assert rebuild(progress=lambda *step: steps.append(step))["status"].tolist() == ["ok", "ok"]
    rows = read_corpus([tmp_path / "out" / "train"]).rows
    assert rows[["method", "class_separation", "lab", "rt_min"]].values.tolist() == [
        ["ours", True, "A lab", 7.5]
    ]
    assert steps == [(1, 2), (2, 2)]


def test_the_command_names_what_it_could_not_get_and_makes_the_rest(publish, tmp_path, made):
    publish("gone", "name,rt\nPC 32:0,7\n").unlink()
    publish("changed", "name,rt\nPC 32:1,7\n").write_text("name,rt\nPC 32:1,70\n")
    publish("needy", "name,rt\nPC 32:2,7\n", PLAIN + 'not_in = "gone"')
    publish("broken", "{", PLAIN + 'reader = "json"')
    publish("good", "name,rt\nPC 34:1,7.5\n")
    options = {"-o": "out", "--base-address": "copies", "--manifest": "manifest.toml"}
    words = [word for option, name in options.items() for word in (option, str(tmp_path / name))]
    result = CliRunner().invoke(app, ["rebuild-data", *words])
    assert result.exit_code == 1 and made("train/good", "name", "rt_min") == [["PC 34:1", 7.5]]
    for message in (
        "gone: there is no file",
        "has the checksum",
        "needs the table gone",
        "cannot read broken.csv",
    ):
        assert message in result.stderr
    assert "Missing: gone, changed, needy, broken." in result.stderr


def test_other_rows_than_expected_are_reported(publish, rebuild):
    publish("a", "name,rt\nPC 34:1,7.5\n", PLAIN + "rows = 2")
    with pytest.warns(LipidpropWarning, match="a has 1 rows where the manifest expects 2"):
        assert rebuild()["status"].tolist() == ["differs"]


def test_rows_are_filtered_renamed_and_merged(publish, rebuild, made):
    publish(
        "a",
        "Full,Sum,t,Grade[1],Grade[2],Area,Flag\n"
        "16:0 18:1,34:1,420,C,A,500,\n18:1 16:0,34:1,426,B,C,500,\n,36:2,480,A,A,500,\n"
        ",38:4,400,C,D,500,\n,38:5,400,A,A,5,\n,38:6,400,A,A,500,bad\n"
        ",40:6,400,A,A,500,\n,40:6,500,A,A,500,\n,,300,A,A,500,\n",
        'columns = { name = "Full | Sum", rt_min = "t" }\nrt_unit = "s"\nkeep = { "Grade*" = "[AB]" }\n'
        'drop = { Flag = "bad" }\nwithin = { Area = [200, inf] }\nrename = [[" ", "_"]]\nprefix = "PC "\n'
        'merge = ["lipid"]\nmerge_within_min = 0.5',
    )
    rebuild()
    assert made("train/a", "name", "rt_min") == [["PC 16:0_18:1", 7.05], ["PC 36:2", 8.0]]


def test_views_take_each_adduct_and_a_second_copy_adds_only_what_is_new(publish, rebuild, made):
    publish(
        "a",
        "Lipid,mH,cH,mNa,cNa\nPC 34:1,760.585,286.1,782.567,289.0\nPC 32:0,734.569,282.0,756.551,N/A\n",
        'columns = { name = "Lipid" }\nviews = [\n'
        '{ columns = { mz = "mH", ccs = "cH" }, constants = { adduct = "[M+H]+" } },\n'
        '{ columns = { mz = "mNa", ccs = "cNa" }, constants = { adduct = "[M+Na]+" } }]',
    )
    publish(
        "b",
        "name,mz,ccs\nPC(16:0/18:1),760.5851,286.104\nPC 36:2,786.6,290\n",
        'columns = { name = "name", mz = "mz", ccs = "ccs" }\nnot_in = "a"',
    )
    rebuild()
    assert made("train/a", "adduct", "ccs") == [["[M+H]+", 286.1], ["[M+H]+", 282.0], ["[M+Na]+", 289.0]]
    assert made("train/b", "name") == [["PC 36:2"]]


def test_json_with_structures_looked_up_keeps_the_lipids(publish, rebuild, made):
    structures = json.dumps({"palmitate": "C" * 15 + "C(=O)O", "glycine": "NCC(=O)O"}).encode()
    file = publish(
        "a",
        json.dumps({"data": [{"name": name, "ccs": 170} for name in ("glycine", "palmitate", "tea")]}),
        'reader = "json"\npart = "data"\ncolumns = { name = "name", smiles = "value", ccs = "ccs" }\n'
        'lipids_only = true\nlookup = { reader = "json", on = "name", key = "key", files = '
        f'[{{ path = "s.json", sha256 = "{hashlib.sha256(structures).hexdigest()}" }}] }}',
    )
    file.with_name("s.json").write_bytes(structures)
    rebuild()
    assert made("train/a", "name", "ccs") == [["palmitate", 170]]


def test_r_data(publish, rebuild, made, tmp_path):
    import rdata

    frame = pd.DataFrame({"name": ["PC 34:1"], "rt": [7.5]}).astype({"name": object})
    rdata.write_rda(tmp_path / "a.rda", {"other": 1, "study": {"lipids": frame}})
    publish("a", (tmp_path / "a.rda").read_bytes(), PLAIN + 'reader = "r"\npart = "study/lipids"')
    rebuild()
    assert made("train/a", "name", "rt_min") == [["PC 34:1", 7.5]]


def test_massbank_records_give_their_first_name_and_time(publish, rebuild, made):
    record = "CH$NAME: {}\r\nCH$NAME: lecithin\r\nAC$CHROMATOGRAPHY: RETENTION_TIME {} min (in paper: 9 min)\r\n//\r\n"
    publish("a", record.format("PC 34:1", 7.5) + record.format("PC 36:2", 7.7), PLAIN + 'reader = "massbank"')
    rebuild()
    assert made("train/a", "name", "rt_min") == [["PC 34:1", 7.5], ["PC 36:2", 7.7]]


def test_a_batch_gives_each_steady_peak_without_the_blanks(publish, rebuild, made):
    publish(
        "a",
        "Sample,,PC 34:1 Results,,PC 36:2 Results,\nName,Data File,RT,Area,RT,Area\n"
        "b1,b1.d,6.1,5,7.0,5\nb2,b2.d,6.2,6,7.0,5\ns1,s1.d,7.50,900,7.0,900\ns2,s2.d,7.52,950,7.9,950\n",
        'reader = "injections"\ncolumns = { name = "name", rt_min = "rt_min" }\nwithin = { rt_iqr = [0, 0.1] }',
    )
    rebuild()
    assert made("train/a", "name", "rt_min") == [["PC 34:1", 7.51]]


def test_transfer_tables_omega_pairs_and_feature_tables(publish, rebuild, made):
    benchmark = 'role = "benchmark"\n'
    new = (
        "name,rt\nPC 16:0_18:1(n-9),20.4\nPC 16:0_18:1(n-7),20.1\nPC 16:0_18:1(n-10),20.45\nPC 16:0_18:1,25\n"
    )
    publish("old", "name,rt\nPC 18:1(n-7)_16:0,10\n")
    publish("transfer/new", new, PLAIN + benchmark + 'reference = "old"')
    publish("omega_pairs", new, PLAIN + benchmark + "pairs_apart_min = 0.1")
    publish(
        "features/run",
        "name,ion,mz,rt,s1,s2\nPC 34:1,M+H,760.585,7.5,10,30\n,M+H,500.1,2,1,3\n",
        benchmark + 'columns = { name = "name", adduct = "ion", mz = "mz", rt_min = "rt", intensity = "s*" }',
    )
    rebuild()
    assert made("benchmark/transfer/new", "reference_min", "rt_min") == [[10, 20.1]]
    assert made("benchmark/omega_pairs", "earlier", "gap_min") == [
        ["PC 16:0_18:1(n-7)", gap] for gap in (0.3, 0.35)
    ]
    named, unnamed = made("benchmark/features/run", "intensity", "adduct")
    assert named == [20, "[M+H]+"] and unnamed[0] == 2 and pd.isna(unnamed[1])


def test_episodes_cover_the_classes_and_each_candidate_list_has_its_true_one(
    publish, rebuild, simulated, tmp_path
):
    run = simulated()
    publish("rt/ocean", run.to_csv(), 'role = "benchmark"\ncolumns = { name = "name", rt_min = "rt_min" }')
    rebuild()
    episodes = pd.read_csv(tmp_path / "out/benchmark/rt_episodes.csv")
    rows = [[int(row) for row in text.split()] for text in episodes["rows"]]
    assert [len(set(draw)) for draw in rows] == [5] * 10 + [15] * 10 + [50] * 10
    assert episodes["rows"].is_unique
    assert run["name"][rows[0]].str.split().str[0].tolist() == ["PC", "TG", "LPC", "SM", "PE"]

    listed = pd.read_csv(tmp_path / "out/benchmark/candidates/ocean.csv")
    assert (
        set(listed.groupby("feature")["is_true"].sum()) == {1} and listed.groupby("feature").size().min() > 1
    )
    true = listed[listed["is_true"] == 1]
    numbers = true["feature"].str[1:].astype(int)
    assert true["rt_min"].tolist() == run["rt_min"][numbers].tolist() and not set(numbers) & set(rows[10])
    calculated = lipidprop.predict(listed[["name", "adduct"]])["mz_calc"]
    assert 1e-6 < (listed["mz"] / calculated - 1).abs().max() < 10.2e-6


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("a", PLAIN + "colour = 1", "table a: .*'colour'"),
        ("a", PLAIN + 'keep = { name = "(" }', "table a: missing \\)"),
        ("a", PLAIN + 'role = "test"', "the role is one of"),
        ("a", 'columns = { rt = "rt" }', "no field 'rt'"),
        ("a", PLAIN + "within = { rt = 5 }", "within takes"),
        ("../a", PLAIN, "a table's name holds only"),
        ("a", "columns = ", "Cannot read the manifest"),
    ],
)
def test_a_faulty_manifest_is_explained(publish, rebuild, table, keys, message):
    publish(table, "name,rt\n", keys, path="a.csv")
    with pytest.raises(LipidpropError, match=message):
        rebuild()
