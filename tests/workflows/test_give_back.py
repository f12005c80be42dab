"""Verdicts, made up here, written into the layout of the file that they are about."""

import gzip
import io

import openpyxl
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, export, read_table
from lipidprop.workflows.export import export_bytes
from lipidprop.workflows.results import beside_input

MSDIAL = (
    "\t\t\tClass\tWT\tKO\r\n\t\t\tFile type\tSample\tSample\r\n"
    "Alignment ID\tAverage Rt(min)\tAverage Mz\tMetabolite name\tµ1\ts2\r\n"
    "007\t7.500\t760.58510\tPC 34:1\t1.0E5\tnull\r\n008\t2.100\t718.53810\tPE 34:1\t5\t6\r\n"
)
MZTAB = (
    "MTD\tmzTab-version\t2.0.0-M\nSMH\tSML_ID\tSMF_ID_REFS\tchemical_name\t\t\n"
    "SML\t1\t1\tPC 34:1\t\t\nSML\t2\tnull\tPE 34:1\t\t\nSFH\tSMF_ID\texp_mass_to_charge\nSMF\t1\t760.585\n"
)
MWTAB = (
    "#METABOLOMICS WORKBENCH\nMS_METABOLITE_DATA_START\nSamples\ta\nPC 34:1\t1\nPE 34:1\t2\nMS_METABOLITE_DATA_END\n"
    "METABOLITES_START\nmetabolite_name\tmoverz_quant\nPC 34:1\t760.585\nPE 34:1\t718.538\nMETABOLITES_END\n"
)
LAYOUTS = {
    "msdial": MSDIAL,
    "mztab": MZTAB,
    "mwtab": MWTAB,
    "msp": "NAME: PC 34:1\nRT: 7.5\nNum Peaks: 1\n184 9\n\nNAME: PE 34:1\nRT: 2.1\nNum Peaks: 0\n",
    "masshunter rows": "Compound Method,a,\nName,RT,Area\nPC 34:1,7.5,9\nPE 34:1,2.1,8\n",
    "masshunter columns": "Sample,PC 34:1 Results,,PE 34:1 Results,\nName,RT,Area,RT,Area\na,7.5,9,2.1,8\n",
    "lipids in columns": "name,PC 34:1,PE 34:1\nRT,7.5,2.1\n",
    "r": '"name"\t"rt"\n"1"\t"PC 34:1"\t7.5\n"2"\t"PE 34:1"\t2.1\n',
    "ragged": '# run 3\nname,rt,remark\n,min,\nPC 34:1,7.5,"two\nlines"\n\nPE 34:1,2.1\n',
    "stray quote": 'name,rt,remark\nPC 34:1,7.5,"open\nPE 34:1,2.1,x\n',
    "no header": "PC 34:1\t7.5\nPE 34:1\t2.1\n",
}


def judged(table):
    results = pd.DataFrame({"ppm": [1.25, None], "verdict": ["accept", "reject"]})
    return beside_input(table.original, results)


def given_back(content, suffix=".txt", **options):
    table = read_table(io.BytesIO(content if isinstance(content, bytes) else content.encode()))
    return export_bytes(judged(table), to="original", source=table, suffix=suffix, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_every_byte_of_an_export_stays(encoding):
    ends = ["\t\t", "\t\t", "\tverdict\tppm", "\taccept\t1.25", "\treject\t"]
    lines = [line + end + "\r\n" for line, end in zip(MSDIAL.splitlines(), ends, strict=True)]
    assert given_back(MSDIAL.encode(encoding)) == "".join(lines).encode(encoding)
    filtered = given_back(MSDIAL.encode(encoding), drop_rejected=True, add_results=False)
    assert filtered == MSDIAL[: MSDIAL.index("008")].encode(encoding)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_reads_back_the_same(layout):
    before = read_table(io.BytesIO(LAYOUTS[layout].encode()))
    after = read_table(io.BytesIO(given_back(LAYOUTS[layout])))
    assert after.format == before.format
    pd.testing.assert_frame_equal(
        after.fields.drop(columns="intensity"), before.fields.drop(columns="intensity")
    )
    if layout != "masshunter columns":
        column = after.find("verdict", "lipidprop_verdict", "opt_global_lipidprop_verdict")
        assert layout == "masshunter rows" or after.original[column].tolist() == ["accept", "reject"]
    kept = given_back(LAYOUTS[layout], drop_rejected=True)
    assert b"PC 34:1" in kept and b"accept" in kept and b"PE 34:1" not in kept and b"reject" not in kept


def test_mztab_stays_valid():
    lines = given_back(MZTAB, ".mztab").decode().splitlines()
    assert lines[1].endswith("\tchemical_name\topt_global_lipidprop_verdict\topt_global_lipidprop_ppm")
    assert lines[3] == "SML\t2\tnull\tPE 34:1\treject\tnull" and lines[4:] == MZTAB.splitlines()[4:]
    with pytest.raises(LipidpropError, match="in its own layout as .xlsx"):
        given_back(MZTAB, ".xlsx")


def test_added_numbers_take_the_files_decimal_mark_and_headers_stay_distinct():
    text = given_back("name;RT;ppm\nPC 34:1;7,5;3\nPE 34:1;2,1;4\n", ".csv").decode()
    assert text.splitlines()[:2] == ["name;RT;ppm;verdict;lipidprop_ppm", "PC 34:1;7,5;3;accept;1,25"]


def test_a_formula_stays_text_and_an_adduct_as_it_was():
    text = given_back(
        "name,adduct,remark\nPC 34:1,+(CH3CH2)3NH,=1+1\nPE 34:1,-H,+cmd|x!A0\n", ".csv"
    ).decode()
    assert text.splitlines()[1:] == [
        "PC 34:1,+(CH3CH2)3NH,'=1+1,accept,1.25",
        "PE 34:1,-H,'+cmd|x!A0,reject,",
    ]


def test_in_xlsx_the_verdict_is_first_frozen_and_coloured():
    content = given_back(MSDIAL, ".xlsx")
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    assert [cell.value for cell in sheet["A"]] == [None, None, "verdict", "accept", "reject"]
    assert sheet.freeze_panes == "B4" and sheet["A5"].fill.fgColor.rgb == "FFFFC7CE"
    assert [cell.value for cell in sheet[4]][1:] == ["007", 7.5, 760.5851, "PC 34:1", 1e5, "null", 1.25]
    assert sheet["F1"].value == "WT"
    again = given_back(content, ".csv", drop_rejected=True, add_results=False).decode("utf-8-sig")
    assert again.splitlines()[::3] == [",,,,Class,WT,KO,", "accept,007,7.5,760.5851,PC 34:1,100000,null,1.25"]


@pytest.mark.parametrize("layout", ["masshunter rows", "masshunter columns", "lipids in columns"])
def test_other_layouts_in_xlsx_read_back(layout):
    assert read_table(io.BytesIO(given_back(LAYOUTS[layout], ".xlsx"))).fields["rt_min"].tolist() == [
        7.5,
        2.1,
    ]


def test_a_sorted_result_with_rivals_and_identical_rows():
    table = read_table(io.BytesIO(b"mz,rt\n760.585,7.5\n718.538,2.1\n718.538,2.1\n500.1,3.5\n"))
    own = pd.DataFrame({"lipid": list("abcde"), "rank": [1, 2, 1, 1, 1]})
    own["verdict"] = ["reject", "accept", "unknown", "unknown", "reject"]
    result = beside_input(table.original.take([0, 0, 1, 2, 3]), own).sort_values("verdict", kind="stable")
    assert export_bytes(result, to="original", source=table, drop_rejected=True).decode().splitlines() == [
        "mz,rt,verdict,lipid,rank",
        "760.585,7.5,accept,b,2",
        "718.538,2.1,unknown,c,1",
        "718.538,2.1,unknown,d,1",
    ]


def test_refusals(tmp_path):
    path = tmp_path / "in.txt"
    path.write_bytes(MSDIAL.encode())
    table = read_table(path)
    result, out = judged(table), tmp_path / "out.txt"
    for options, message in [
        ({"to": "original"}, "needs source="),
        (
            {"to": "original", "source": MSDIAL.replace("7.500", "7.6")},
            "does not begin with the columns and cells",
        ),
        ({"add_results": False}, "Only with --to original"),
    ]:
        with pytest.raises(LipidpropError, match=message):
            export(result, out, **options)
    with pytest.raises(LipidpropError, match="never written over"):
        export(result, path, to="original", source=path)
    with pytest.raises(LipidpropError, match="no verdicts"):
        export(table.original, out, drop_rejected=True)
    path.write_bytes(MSDIAL.replace("WT", "XX").encode())
    with pytest.raises(LipidpropError, match="has changed since it was read"):
        export(result, out, to="original", source=table)
    assert not out.exists()


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_a_real_score_of_a_packed_file(tmp_path):
    path, out = tmp_path / "in.txt.gz", tmp_path / "out.txt.gz"
    path.write_bytes(gzip.compress(MSDIAL.replace("718.53810", "718.9").encode()))
    export(lipidprop.score(path), out, to="original", source=path, drop_rejected=True)
    assert read_table(out).original[["Metabolite name", "lipid"]].to_numpy().tolist() == [["PC 34:1"] * 2]


NESTED = """\
Tags,Checked,Name,Calc. MW,m/z,RT [min],Area (Max.)
,False,PC 34:1,759.5778,760.5851,7.5,900
,Tags,Checked,Calc. MW,RT [min],Area (All Ions),
,,False,759.5778,7.5,98765432,
,,Tags,Checked,Ion,m/z,
,,,False,[M+H]+1,760.5851,
,True,PE 34:1,717.5309,718.6381,7.9,500
,Tags,Checked,Calc. MW,RT [min],Area (All Ions),
,,False,717.5309,7.9,12345678,
"""


def test_compound_discoverer_s_nested_tables_go_with_their_compound(tmp_path):
    table = lipidprop.read_table(NESTED)
    assert table.fields[["name", "rt_min"]].to_numpy().tolist() == [["PC 34:1", 7.5], ["PE 34:1", 7.9]]
    result = lipidprop.predict(table).assign(verdict=["accept", "reject"])
    path = tmp_path / "kept.csv"
    lipidprop.export(result, path, to="original", source=table, drop_rejected=True, add_results=False)
    assert path.read_text().splitlines() == NESTED.splitlines()[:6]


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "text",
    [
        "Title,mz,rt,A\nPC(34:1),760.5851,7.5,900\n",
        "MZ,RT,A\n760.5851,7.5,900\n",
        "lipid,formula,mz,A\nPC(34:1),C42H82NO8P,760.5851,900\n",
        "MASS,CHEMSC,NAME\n###,query,\n760.5851,C42 H83 N1 O8 P1,PC(34:1)\n",
    ],
)
def test_an_export_that_was_given_back_reads_as_it_did(tmp_path, text, suffix):
    table, path = lipidprop.read_table(text), tmp_path / f"back{suffix}"
    lipidprop.export(lipidprop.score(table), path, to="original", source=table)
    pd.testing.assert_frame_equal(lipidprop.read_table(path).fields, table.fields)
