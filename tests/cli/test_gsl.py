import io
import shutil

import pandas as pd
from typer.testing import CliRunner

from lipidprop.cli.main import app


def run(*arguments):
    return CliRunner().invoke(app, ["gsl", *map(str, arguments)])


def test_table_to_standard_output(root):
    examples = root / "examples"
    result = run(examples / "simulated_gsl.mgf", "--references", examples / "simulated_gsl_references.mgf")
    table = pd.read_csv(io.StringIO(result.stdout), keep_default_na=False)
    assert list(table.columns[:4]) == ["title", "lipid", "ion", "score"]
    assert table["lipid"].tolist()[5:] == [
        "GM2 40:1;O2",
        "GD2 36:1;O2",
        "Hex2Cer 34:1;O2",
        "GD1a 36:1;O2",
        "",
    ]
    assert "9 of 10 spectra" in result.stderr


def test_plots(root, tmp_path):
    assert run(root / "examples" / "simulated_gsl_references.mgf", "--plots", tmp_path / "new").exit_code == 0
    names = sorted(path.name for path in (tmp_path / "new").iterdir())
    assert names == ["00001_GM3_36_1_O2.png", "00002_GM2_36_1_O2.png", "00003_GD2_36_1_O2.png"]


def test_errors_are_one_line(root, tmp_path):
    spectra = shutil.copy(root / "examples" / "simulated_gsl.mgf", tmp_path / "spectra.txt")
    for arguments, message in [(["-o", spectra], "never written over"), (["--glycan", "Lc3"], "NAME=TREE")]:
        result = run(spectra, *arguments)
        assert result.exit_code == 1
        assert message in result.stderr
