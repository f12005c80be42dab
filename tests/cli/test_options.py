import pytest
from typer.testing import CliRunner

from lipidprop.cli.main import app


@pytest.fixture
def standards(tmp_path):
    def write(header, *times):
        path = tmp_path / "standards.csv"
        rows = zip(["LPC 16:0", "PC 34:1", "TG 52:2"], times, strict=True)
        path.write_text(f"name,{header}\n" + "".join(f"{name},{time}\n" for name, time in rows))
        return str(path)

    return write


@pytest.mark.parametrize("command", ["predict", "library", "mrm", "suggest"])
def test_the_option_that_an_error_about_the_standards_names_mends_it(command, standards):
    arguments = [command, "PC 36:2", "--standards", standards("RT", 30, 90, 150)]
    refused = CliRunner().invoke(app, arguments)
    assert refused.exit_code == 1 and "--rt-unit s" in refused.stderr
    mended = CliRunner().invoke(app, [*arguments, "--rt-unit", "s"])
    assert mended.exit_code == 0 and "(seconds: as told)" in mended.stderr


def test_the_inputs_unit_does_not_overrule_standards_that_are_clear(standards):
    arguments = ["predict", "PC 36:2", "--standards", standards("RT (min)", 2, 8, 14)]
    plain, told = (CliRunner().invoke(app, [*arguments, *more]) for more in ([], ["--rt-unit", "s"]))
    assert told.exit_code == 0 and told.stdout == plain.stdout


def test_a_name_without_its_quotes():
    assert "in quotes" in CliRunner().invoke(app, ["structure", "PC", "34:1"]).stderr
    assert "in quotes" not in CliRunner().invoke(app, ["structure", "PC 34:1", "DPPC"]).stderr


def test_standards_given_as_a_calibration(standards):
    result = CliRunner().invoke(app, ["predict", "PC 34:1", "--calibration", standards("RT", 2, 8, 14)])
    assert result.exit_code == 1 and "goes to --standards" in result.stderr


def test_an_msp_file_from_names(tmp_path):
    result = CliRunner().invoke(app, ["library", "PC 34:1", "-o", str(tmp_path / "new.msp")])
    assert result.exit_code == 1 and "--to msdial" in result.stderr
