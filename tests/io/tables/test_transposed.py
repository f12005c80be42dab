import pandas as pd
import pytest

from lipidprop import read_table


@pytest.mark.parametrize(
    "text",
    [
        "name,DPPC,PC 34:1,PE 34:1,PS 34:1\nRT,7,7.5,8,8.5\n",
        "My standards\n\n;DPPC;PC 34:1;PE 34:1;PS 34:1\nRT (s);420;450,0;480;510\n",
        "Run 3,,,,\n,,,,\nDPPC,PC 34:1,PE 34:1,PS 34:1,name\n7 min,7.5,8,8.5,RT\n",
        "DPPC\tPC 34:1\tPE 34:1\tPS 34:1\n7\t7.5\t8\t8.5\n",
        "Lipid,DPPC,PC 34:1,PE 34:1,PS 34:1\nRT 1,7:00,7:30,8:00,8:30\nRT 2,7:00,7:30,8:00,8:30\n",
    ],
)
def test_lipids_in_columns(read, text):
    table = read(text)
    assert table.fields["name"].tolist() == ["DPPC", "PC 34:1", "PE 34:1", "PS 34:1"]
    assert table.fields["rt_min"].tolist() == [7, 7.5, 8, 8.5]
    assert "column" in table.where(0)


def test_a_frame_with_lipids_in_columns():
    frame = pd.DataFrame({"PC 34:1": [7.5, 285.5], "PE 34:1": [8, 275]}, index=["RT", "CCS"])
    fields = read_table(frame).fields
    assert fields[["name", "rt_min", "ccs"]].to_numpy().tolist() == [
        ["PC 34:1", 7.5, 285.5],
        ["PE 34:1", 8, 275],
    ]


def test_samples_that_are_named_after_lipids_do_not_turn_a_table(read):
    assert read("mz,PC 34:1 mix,PE 34:1 mix\n760.585,100,5\n").fields["mz"].tolist() == [760.585]


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("Sample,PC 34:1,PE 34:1\n1,2000,1000\n2,4000,3000\n", ["1", "2"]),
        (",PC 34:1,PE 34:1\n1,2000,1000\n2,4000,3000\n", ["1", "2"]),
        ("Sample,Group,Batch,PC 34:1,PE 34:1\nA,x,1,2000,1000\nB,y,1,4000,3000\n", ["A", "B"]),
        ("Diet,Mouse,Weight (mg),PC 34:1,PE 34:1\nfat,1a,9.5,2000,1000\nfat,1b,9,4000,3000\n", ["1a", "1b"]),
        ('Sample,PC 34:1,PE 34:1\nA,"2,000.0","1,000.0"\nB,"4,000.0","3,000.0"\n', ["A", "B"]),
        ("Sample;PC 34:1;PE 34:1\nA;2 000;1 000\nB;4 000;3 000\n", ["A", "B"]),
    ],
)
def test_what_describes_the_samples_is_no_lipid(read, text, samples):
    table = read(text)
    assert list(table.original.columns) == ["name", *samples]
    assert table.fields[["name", "intensity"]].to_numpy().tolist() == [["PC 34:1", 3000], ["PE 34:1", 2000]]


def test_trivial_names_in_columns(read):
    table = read("Sample,12-HETE,PGE2,LTB4\nA,10,20,30\nB,30,40,50\n")
    assert table.fields["name"].tolist() == ["12-HETE", "PGE2", "LTB4"]
    assert table.fields["intensity"].tolist() == [20, 30, 40]


@pytest.mark.parametrize("samples", ["EPA,DHA,ARA", "Feature,Run 10:30,Run 11:45,Blank"])
def test_samples_that_look_like_lipids_do_not_turn_the_table(read, samples):
    values = ",500" * (samples.count(",") + 1)
    table = read(f"Compound,{samples}\n12-HETE{values}\nPGE2{values}\n")
    assert table.fields["name"].tolist() == ["12-HETE", "PGE2"]
