from typer.testing import CliRunner

from lipidprop.cli.main import app

EXPORT = (
    "\t\t\tClass\tWT\nAlignment ID\tAverage Mz\tMetabolite name\tAdduct type\ts1\n"
    "1\t760.5851\tPC 34:1\t[M+H]+\t100\n2\t718.9000\tPE 34:1\t[M+H]+\t200\n"
)


def test_an_export_from_standard_input_comes_back_filtered():
    arguments = ["-q", "score", "-", "--to", "original", "--drop-rejected", "--no-add-results"]
    assert CliRunner().invoke(app, arguments, input=EXPORT).stdout.splitlines() == EXPORT.splitlines()[:3]


def test_a_suffix_of_another_kind_is_refused_before_the_work(tmp_path):
    result = CliRunner().invoke(
        app, ["score", "-", "--to", "original", "-o", str(tmp_path / "a.msp")], input=EXPORT
    )
    assert result.exit_code == 1 and "in its own layout as .msp" in result.stderr
    assert "accepted" not in result.stderr
