"""lipidprop app"""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from lipidprop.errors import LipidpropError

_PAGE = Path(__file__).resolve().parent.parent / "app" / "page.py"

# Given as flags, because those outrank the user's own Streamlit settings and environment.
_SETTINGS = [
    "--server.address=127.0.0.1",
    "--server.allowedHosts=localhost",
    "--server.allowedHosts=127.0.0.1",
    "--server.enableCORS=true",
    "--server.enableXsrfProtection=true",
    "--browser.serverAddress=localhost",
    "--browser.gatherUsageStats=false",
    "--server.showEmailPrompt=false",
    "--server.fileWatcherType=none",
    "--server.maxUploadSize=1000",
    "--runner.magicEnabled=false",
    "--client.toolbarMode=minimal",
    "--client.showErrorLinks=false",
    "--theme.base=light",
    "--theme.primaryColor=#0072B2",
]


def serve(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help="[default: 8501, or the next free one]"),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Open the web page. It runs on this computer only; Ctrl+C ends it."""
    if find_spec("streamlit") is None:
        raise LipidpropError(
            'The web page needs Streamlit. In the lipidprop folder, run: pip install ".[app]"'
        )
    from streamlit.web import cli

    arguments = ["run", str(_PAGE), *_SETTINGS, f"--server.headless={not browser}"]
    cli.main([*arguments, *([f"--server.port={port}"] if port else [])], "streamlit", standalone_mode=False)
