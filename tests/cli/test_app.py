import subprocess
import sys

from typer.testing import CliRunner

from lipidprop.cli import app as command
from lipidprop.cli.main import app

# Everything up to the start of the server, in a process of its own because Streamlit's settings are global.
SHOW_SETTINGS = """
from streamlit import config
from streamlit.web import bootstrap
from lipidprop.cli.app import serve

names = "server.address", "server.port", "server.headless", "browser.gatherUsageStats"
bootstrap.run = lambda *_: print(*map(config.get_option, names))
serve(port=8765, browser=False)
"""


def test_it_keeps_to_localhost_and_sends_no_telemetry_whatever_the_users_settings(
    root, tmp_path, monkeypatch
):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\naddress = "0.0.0.0"\n')
    monkeypatch.setenv("STREAMLIT_BROWSER_GATHER_USAGE_STATS", "true")
    monkeypatch.setenv("PYTHONPATH", str(root))
    shown = subprocess.check_output([sys.executable, "-c", SHOW_SETTINGS], cwd=tmp_path, text=True)
    assert shown.split() == ["127.0.0.1", "8765", "True", "False"]


def test_without_streamlit_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    done = CliRunner().invoke(app, ["app"])
    assert done.exit_code == 1
    assert '".[app]"' in done.stderr
