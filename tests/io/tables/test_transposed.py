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
