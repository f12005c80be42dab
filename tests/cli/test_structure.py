import csv
import io

from typer.testing import CliRunner

from lipidprop.cli.main import app


def structure(*arguments):
    result = CliRunner().invoke(app, ["structure", *map(str, arguments)])
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_names_keep_their_places():
    good, bad, again = structure("PC(16:0/18:1)", "nonsense", "PC(16:0/18:1)")
    assert ",".join(good) == "name,lipid,lipid_class,level,formula,mass,structure,status,note"
    assert (good["lipid"], good["formula"], good["mass"]) == ("PC 16:0/18:1", "C42H82NO8P", "759.57781")
    assert (bad["status"], bool(bad["note"])) == ("error", True)
    assert again == good


def test_an_adduct_adds_the_mz():
    (row,) = structure("PC 34:1", "--adduct", "M+FA-H")
    assert (row["ion"], row["mz_calc"]) == ("[M+HCOO]-", "804.57601")


def test_a_file_with_its_own_adducts(tmp_path):
    path = tmp_path / "in.txt"
    path.write_text("Lipid\tAdduct\nPC 34:1\t+H\nPE 34:1\t\n")
    assert [row["mz_calc"] for row in structure(path)] == ["760.58508", ""]
    result = CliRunner().invoke(app, ["structure", str(path), "-o", str(path)])
    assert result.exit_code == 1 and "never written over" in result.stderr
