import gzip
import io
import logging

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lipidprop import LipidpropError, LipidpropWarning, read_table

NAMES = ["PC 34:1", "Cer 18:1;O2/16:0", "FA 18:2(9Z,12Z)"]
CLEAN = "name,rt_min,mz,note\nPC 34:1,7.25,760.585,5 µL\nCer 18:1;O2/16:0,8.125,538.519,\n"
CLEAN += '"FA 18:2(9Z,12Z)",2.5,279.233,Å\n'
TABS = "name\trt_min\tmz\tnote\nPC 34:1\t7.25\t760.585\t5 µL\nCer 18:1;O2/16:0\t8.125\t538.519\t\n"
TABS += "FA 18:2(9Z,12Z)\t2.5\t279.233\tÅ\n"
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": TABS.encode("utf-16"),
    "utf-16 without a mark": TABS.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": TABS.replace("Cer 18:1;O2/16:0", '"Cer 18:1;O2/16:0"').replace("\t", ";").replace(".", ","),
    "tabs and decimal commas": TABS.replace(".", ","),
    "title": "Standards, run 3, with PC 34:1\nLipids,,,\n\n" + CLEAN,
    "sep line": "sep=,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "short rows": CLEAN.replace(",\n", "\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "repeated header": CLEAN.replace("Cer", "name,rt_min,mz,note\nCer"),
    "units row": CLEAN.replace("note\n", "note\n,,Da,\n"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it_equals_the_clean_one(read, way):
    table = read(SAVED[way])
    assert table.original.to_dict("list") == {
        "name": NAMES,
        "rt_min": [7.25, 8.125, 2.5],
        "mz": [760.585, 538.519, 279.233],
        "note": ["5 µL", "", "Å"],
    }
    pd.testing.assert_frame_equal(table.fields, read(CLEAN).fields)


def test_case_and_stray_spaces(read):
    table = read(' NAME , Rt_Min \n PC\xa034:1\u200b , 7.25 \n "TG  52:2" , ９．５\n')
    assert table.fields["name"].tolist() == ["PC 34:1", "TG 52:2"]
    assert table.fields["rt_min"].tolist() == [7.25, 9.5]


def test_a_stray_byte_does_not_garble_the_rest_of_utf8(read):
    table = read("name,note\nPC 34:1,µµ Å² ΔΔ caf".encode() + b"\xe9\n")
    assert table.original["note"][0] == "µµ Å² ΔΔ café"


def test_a_guessed_script_is_reported_and_can_be_set(read):
    data = "name,note\nPC 34:1,Проба плазмы крови\n".encode("cp1251")
    with pytest.warns(LipidpropWarning, match="--encoding"):
        assert read(data).fields["name"][0] == "PC 34:1"
    assert read(data, encoding="cp1251").original["note"][0] == "Проба плазмы крови"


@pytest.mark.parametrize(
    ("header", "field"),
    [
        *[(header, "name") for header in ("Lipid", "Compound", "Lipid ID", "lipid_name", "Whatever")],
        *[
            (header, "rt_min")
            for header in ("RT", "Retention time [min]", "tR/min", "RT in minutes", "Ret. Time")
        ],
        *[
            (header, "ccs")
            for header in ("CCS", "CCS (Å²)", "DTCCSN2", "CCS [A^2]", "Collision cross-section")
        ],
        *[(header, "mz") for header in ("m/z", "MZ", "Precursor m/z")],
        ("Precursor type", "adduct"),
        ("SMILES", "smiles"),
    ],
)
def test_typed_headers(read, header, field):
    cell = {"name": "PC 34:1", "adduct": "[M+H]+", "smiles": "CCO", "ccs": 285.5}.get(field, 7.5)
    table = read(f"{header}\tother\n{cell}\t1\n")
    assert table.columns == {field: header}
    assert table.fields[field][0] == cell


@pytest.mark.parametrize(
    "header", ["Reference RT", "RT (predicted)", "rt_pred", "CCS error", "RT window", "Type"]
)
def test_lookalike_headers_are_left_alone(read, header):
    assert read(f"name,{header}\nPC 34:1,7.5\n").columns == {"name": "name"}


def test_two_retention_times_are_an_error_unless_one_has_our_name(read):
    with pytest.raises(LipidpropError, match="'RT', 'Retention time'.*--column"):
        read("name,RT,Retention time\nPC 34:1,1.5,2.5\n")
    with pytest.raises(LipidpropError, match="'rt_min', 'rt_min.1'"):
        read("name,rt_min,rt_min\nPC 34:1,1.5,2.5\n")
    assert read("name,RT,rt_min\nPC 34:1,1.5,2.5\n").fields["rt_min"][0] == 2.5
    assert read("name,RT,Retention time\nPC 34:1,1.5,2.5\n", columns={"rt": "rt"}).fields["rt_min"][0] == 1.5


@pytest.mark.parametrize("ends", ["rtmin,rtmax", "rt_min,rt_max"])
def test_the_start_of_a_peak_is_not_its_retention_time(read, ends):
    assert read(f"mz,rt,{ends}\n500.1,600,540,660\n").fields["rt_min"][0] == 10


def test_sample_names_do_not_hide_lipid_names(read):
    assert read("Name,Lipid\nQC1,PC 34:1\n").columns["name"] == "Lipid"


def test_our_own_result_reads_back(read):
    table = read(
        "name,RT,lipid,lipid_class,ion,mz_calc,rt_pred,status\nDPPC,7.5,PC 16:0/16:0,PC,[M+H]+,734.5,8,ok\n"
    )
    assert table.columns == {"name": "name", "adduct": "ion", "rt_min": "RT"}


def test_columns_can_be_chosen_and_left_out(read):
    table = read(
        "Run 3\nWhat,Apex,ccs\nDPPC,7.5,280\n", columns={"name": "what", "rt_min": "Apex", "ccs": None}
    )
    assert table.columns == {"name": "What", "rt_min": "Apex"}


@pytest.mark.parametrize(
    "names", [NAMES, ["Cer 34:1;2", "SM 36:1;2"], ["cholesterol", "DPPC"], ["FA 18:2(9,12)"]]
)
@pytest.mark.parametrize("header", ["", "name\n", "# my list\nLipids\nname\n"])
def test_one_name_a_line(read, header, names):
    assert read(header + "\n".join(names), "in.txt").original.to_dict("list") == {"name": names}


@pytest.mark.parametrize(
    "text",
    [
        "PC 34:1\t7.25\nDPPC\t8",
        "PC 34:1;7,25\nDPPC;8",
        "PC 34:1,7.25\nDPPC,8",
        "7,25\tPC 34:1\n8\tDPPC",
        "My standards\n\nPC 34:1\t7.25\nDPPC\t8",
    ],
)
def test_headerless_names_and_times(text):
    assert read_table(text).original.to_dict("list") == {"name": ["PC 34:1", "DPPC"], "rt_min": [7.25, 8]}


@pytest.mark.parametrize("text", ["PC 34:1\t760.58\nPE 34:1\t718.54", "1\tPC 34:1\n2\tPE 34:1"])
def test_headerless_numbers_in_doubt_are_not_used(text):
    with pytest.warns(LipidpropWarning, match="no header"):
        assert read_table(text).columns == {"name": "name"}


def test_the_original_keeps_its_text_and_its_ids(read):
    table = read(
        "name,id,well,feature,code,Area,Area,,n\n"
        " PC 34:1,007,1E5,1.1,12345678901234567890,1.5E5,null,x,1\n"
        "NA,12,2E3,1.10,1,2,3.5,y,\n"
    )
    assert table.original.astype(object).where(table.original.notna(), None).to_dict("list") == {
        "name": [" PC 34:1", "NA"],
        "id": ["007", "12"],
        "well": ["1E5", "2E3"],
        "feature": ["1.1", "1.10"],
        "code": ["12345678901234567890", "1"],
        "Area": [150000, 2],
        "Area.1": [None, 3.5],
        "column 8": ["x", "y"],
        "n": [1, None],
    }
    assert table.fields["name"].tolist() == ["PC 34:1", ""]


def test_a_bad_cell_is_the_problem_of_its_own_row(read):
    table = read(
        "Title\n\nname,rt_min\nPC 34:1,7.5\n\nPE 34:1,late\n"
        "PS 34:1,n.d.\nPI 34:1,-1\nPA 34:1,-2\nPG 34:1,750\nPG 36:1,8\n"
    )
    assert table.fields["rt_min"].notna().tolist() == [True, *[False] * 5, True]
    assert table.problems.tolist() == [
        "",
        "the retention time 'late' is not a number",
        "",
        "",
        "the retention time '-2' is negative",
        "the retention time '750' is later than 180 minutes",
        "",
    ]
    assert table.where(1) == "in.csv, row 6"


def test_shifted_cells_are_never_taken_for_numbers(read):
    table = read("name,rt_min\nPC 34:1,7.5\nPE 34:1,8,25\nPS 34:1,6.5\n")
    assert np.isnan(table.fields["rt_min"][1]) and "more cells" in table.problems[1]
    assert read("name;RT\nCer 18:1;O2/16:0;7,5\nPC 34:1;8,5\n").fields["name"].tolist() == ["", "PC 34:1"]
    with pytest.raises(LipidpropError, match="row 2: there are more cells than headers"):
        read("name,rt_min\nPC 34:1,7,5\nPE 34:1,8,25\n")


def test_a_row_of_totals_is_no_measurement(read):
    table = read("name,RT\nPC 34:1,40.5\nPE 34:1,41\nTotal,81.5\n")
    assert table.fields["rt_min"].notna().tolist() == [True, True, False]


def test_a_stray_quote_does_not_swallow_rows(read):
    assert len(read('name,note\nPC 34:1,"open\nPE 34:1,x\nPS 34:1,y\n')) == 3
    assert read('name,note\nPC 34:1,"two\nlines"\n').original["note"].tolist() == ["two\nlines"]


def test_row_names_written_by_r(read):
    table = read('"name"\t"rt"\n"1"\t"PC 34:1"\t7.5\n"2"\t"PE 34:1"\t8\n')
    assert table.fields["rt_min"].tolist() == [7.5, 8]


def test_a_long_file_with_a_late_wide_row(read):
    table = read("name\trt_min\n" + "PC 34:1\t7.5\n" * 4000 + "PE 34:1\t8\textra\n" + "PS 34:1\n" * 600)
    assert table.original.iloc[4000].tolist() == ["PE 34:1", 8, "extra"]
    assert table.original.shape == (4601, 3)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_workbook_with_a_cover_sheet_and_numbers_as_text(read):
    rows = [[], [None, "Lipid", "RT", "id"], [None, "PC 34:1", 7.125, "007"], [None, "PE 34:1", "8,5", 12]]
    table = read(workbook(About=[["Made on Monday"]], Data=rows), "in.xlsx")
    assert table.fields["rt_min"].tolist() == [7.125, 8.5]
    assert table.original["id"].tolist() == ["007", 12]
    assert table.where(0) == "in.xlsx, row 3" and "sheet 'Data'" in table.describe()


def test_other_sheets_are_pointed_out_and_can_be_chosen(read):
    data = workbook(Pos=[["name"], ["PC 34:1"]], Neg=[["name"], ["PI 38:4"]])
    with pytest.warns(LipidpropWarning, match="'Pos', not 'Neg'"):
        read(data)
    assert read(data, sheet="neg").fields["name"][0] == read(data, sheet=2).fields["name"][0] == "PI 38:4"
    with pytest.raises(LipidpropError, match="Pos, Neg"):
        read(data, sheet="Both")


def test_a_frame_gets_the_same_cleaning_and_is_left_unchanged():
    frame = pd.DataFrame(
        {"Lipid ": [" PC 34:1", None, np.nan, 5.0, ["x"]], "RT (s)": [450, "480,0", None, 0, 600.0]},
        index=list("edcba"),
    )
    before = frame.copy()
    table = read_table(frame)
    assert table.fields["name"].tolist() == ["PC 34:1", "", "", "5", "['x']"]
    np.testing.assert_array_equal(table.fields["rt_min"], [7.5, 8, np.nan, np.nan, 10])
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(table.original, before.reset_index(drop=True))


@pytest.mark.parametrize("name", ["name", None])
def test_names_in_the_index(name):
    frame = pd.DataFrame({"rt_min": [7.5]}, index=pd.Index(["PC 34:1"], name=name))
    assert read_table(frame).fields["name"].tolist() == ["PC 34:1"]


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, pd.Series, pd.Categorical])
def test_lists_of_names(kind):
    assert read_table(kind(NAMES)).fields["name"].tolist() == NAMES


def test_a_list_of_rows():
    assert read_table([("PC 34:1", 7.5)]).original.to_dict("list") == {"name": ["PC 34:1"], "rt_min": [7.5]}


def test_a_time_that_was_passed_over_is_pointed_out(read):
    with pytest.warns(LipidpropWarning, match="no retention time was read"):
        assert "'RT pos', 'RT neg' not taken" in read("name,RT pos,RT neg\nPC 34:1,7.5,7.6\n").describe()
    assert "not taken" not in read("name,rt_index,rt_pred\nPC 34:1,7.5,7.6\n").describe()


def test_a_ccs_in_another_unit_is_not_used(read):
    assert read("name,ccs\nPC 34:1,2.85\n").problems[0] == "the CCS '2.85' is too small to be in Å²"


def test_standard_is_a_name_only_where_it_holds_names(read):
    assert read("Standard,RT\nDPPC,7.5\n").fields["name"][0] == "DPPC"
    assert "name" not in read("Standard,RT\nTRUE,7.5\n").columns


def test_no_rows(read):
    for table in (read_table([]), read("name,rt_min\n"), read_table(pd.DataFrame({"name": [], "RT": []}))):
        assert table.fields.shape == (0, 11) and "name" in table.columns


def test_one_string_is_a_name_unless_it_is_a_path():
    for name in ("PC 16:0/18:1", "C" * 5000):
        assert read_table(name).fields["name"].tolist() == [name]
    with pytest.raises(LipidpropError, match="no file"):
        read_table("standards.csv")


def test_an_upload_can_be_read_twice():
    upload = io.BytesIO(CLEAN.encode())
    upload.name = "mine.csv"
    assert read_table(upload).where(0) == read_table(upload).where(0) == "mine.csv, row 2"


def test_a_table_passes_through(read):
    table = read(CLEAN)
    assert read_table(table) is table
    with pytest.raises(LipidpropError, match="already read"):
        read_table(table, rt_unit="s")


def test_require_find_and_describe(read, caplog):
    with caplog.at_level(logging.INFO, "lipidprop"):
        table = read("Lipid;RT [s];Conc. (µM)\nPC 34:1;450;1,5\n")
    assert caplog.messages == [
        "Read in.csv: plain table, 1 row, decimal commas; name = 'Lipid', rt_min = 'RT [s]' (seconds)"
    ]
    assert table.find("amount") is None
    assert table.numbers(table.find("amount", "conc µM")).tolist() == [1.5]
    table.require("name", "rt_min")
    with pytest.raises(LipidpropError, match=r"no CCS column. Its columns: 'Lipid', 'RT \[s\]'"):
        table.require("ccs")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"\n \n", {}, "empty"),
        (bytes(range(256)), {}, "neither text nor a workbook"),
        (b"PK\x03\x04 broken", {}, "cannot be opened as a workbook"),
        (b"\x1f\x8b broken", {}, "damaged"),
        (b'<?xml version="1.0"?><mzML/>', {}, "not a table"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "not utf-8"),
        (CLEAN, {"encoding": "klingon"}, "Unknown encoding"),
        (CLEAN, {"format": "word"}, "Choose from: msdial-alignment"),
        (CLEAN, {"rt_unit": "h"}, "min or s"),
        (CLEAN, {"decimal": ";"}, "decimal mark"),
        (CLEAN, {"columns": {"colour": "x"}}, "Unknown field"),
        (CLEAN, {"columns": {"ccs": "x"}}, "no column 'x'"),
    ],
)
def test_refusals_name_their_cause(read, content, options, message):
    with pytest.raises(LipidpropError, match=message):
        read(content, **options)


PIECES = [
    "name",
    "RT",
    "mz",
    "Rt[a]",
    "LipidIon",
    "PC 34:1",
    "1,234",
    "7.5",
    "600",
    "5 min",
    "é",
    "NAME:",
    "Num Peaks:",
]
PIECES += ["MTD\tmzTab-version", "SMH", "SML", "SML_ID", "#", " ", '"', "\0", *",,;\t\t\n\n\n\r"]


@pytest.mark.filterwarnings("ignore::lipidprop.errors.LipidpropWarning")
@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join).map(str.encode) | st.binary(max_size=40))
def test_any_bytes_give_a_table_or_our_own_error(data):
    try:
        table = read_table(io.BytesIO(data))
    except LipidpropError:
        return
    assert len(table.fields) == len(table.original) == len(table.problems)
    assert table.original.columns.is_unique


@pytest.mark.parametrize(
    ("cells", "polarities"),
    [
        (["ESI+", "neg"], ["positive", "negative"]),
        ([1, -1], ["positive", "negative"]),
        ([1, 0], ["", ""]),
        ([1, 1], ["", ""]),
    ],
)
def test_a_bare_1_is_a_polarity_only_beside_minus_1(cells, polarities):
    table = read_table(pd.DataFrame({"name": ["PC 34:1", "PE 34:1"], "polarity": cells}))
    assert table.fields["polarity"].tolist() == polarities
