"""Install the wheel, the sdist and the last commit outside the checkout, and predict and train with each."""

import csv
import io
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Runs the command line with every connection refused, after checking what was installed.
OFFLINE = """
import pathlib, sys

def refuse(event, _):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise RuntimeError("lipidprop tried to use the network")

sys.addaudithook(refuse)
import lipidprop
from lipidprop.cli.main import run

package = pathlib.Path(lipidprop.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").is_file() and (package / "_shipped/examples/serum_lipids.csv").is_file()
run()
"""


def output_of(*command: object, cwd: Path) -> str:
    return subprocess.run(
        list(map(str, command)), cwd=cwd, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def check_main_job(tools: Path, folder: Path) -> None:
    output_of(tools / "lipidprop", "--version", cwd=folder)
    for model in ("net", "lasso"):
        arguments = [
            "serum_lipids.csv",
            "--standards",
            "serum_standards.csv",
            "--model",
            model,
            "--report",
            "r.html",
        ]
        table = output_of(tools / "python", "-c", OFFLINE, "--quiet", "predict", *arguments, cwd=folder)
        errors = [
            abs(float(row["rt_pred"]) - float(row["rt_min"])) for row in csv.DictReader(io.StringIO(table))
        ]
        if sum(errors) / len(errors) > 0.25:
            raise SystemExit(f"The installed {model} model is off by {sum(errors) / len(errors):.2f} min.")


def check_training(tools: Path, folder: Path) -> None:
    """Train from nothing and fine-tune, and find the manifest, with nothing but what was installed."""
    offline = (tools / "python", "-c", OFFLINE, "--quiet")
    for options in ((), ("serum_lipids.csv", "--start-from", "net")):
        shutil.rmtree(folder / "runs", ignore_errors=True)
        output_of(*offline, "train", *options, "--steps", "50", cwd=folder)
        table = output_of(*offline, "predict", "PC 34:1", "--model", "runs/net", cwd=folder)
        if not 270 < float(next(csv.DictReader(io.StringIO(table)))["ccs_pred"]) < 300:
            raise SystemExit(f"A model trained by the installed package predicts nonsense: {table}")
    # From a folder without the sources, every table is named as missing.
    command = [*offline, "rebuild-data", "--base-address", folder]
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    if "Missing: riken_atlas_mouse" not in done.stderr:
        raise SystemExit(f"The installed package cannot read its manifest: {done.stderr}")


def main(requirements: list[str]) -> None:
    """`requirements` are installed first, to choose the build of torch."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        output_of(sys.executable, "-m", "build", "--outdir", scratch / "dist", ROOT, cwd=scratch)
        venv.create(scratch / "venv", with_pip=True)
        tools = scratch / "venv" / ("Scripts" if os.name == "nt" else "bin")
        pip = (tools / "python", "-m", "pip", "--quiet")
        for example in (ROOT / "examples").glob("serum_*.csv"):
            shutil.copy(example, scratch)
        for source in (*sorted((scratch / "dist").iterdir()), f"git+{ROOT.as_uri()}"):
            output_of(*pip, "install", *requirements, source, cwd=scratch)
            check_main_job(tools, scratch)
            check_training(tools, scratch)
            output_of(*pip, "uninstall", "--yes", "lipidprop", cwd=scratch)
            print(f"Installs and runs: {source}")


if __name__ == "__main__":
    main(sys.argv[1:])
