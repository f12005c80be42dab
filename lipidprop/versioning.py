"""The version of the package, and the header that every stored lipidprop file starts with."""

import json
from pathlib import Path
from typing import Any

from lipidprop.errors import LipidpropError

VERSION = "1.1.0"


def dump_versioned(kind: str, version: int, content: dict[str, Any]) -> str:
    document = {"format": f"lipidprop {kind}", "format_version": version, **content}
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def load_versioned(data: bytes, source: str | Path, kind: str, newest: int) -> dict[str, Any]:
    try:
        document = json.loads(data)
    except ValueError as error:
        advice = " A table of standards goes to --standards, or to calibrate." * (kind == "calibration")
        raise LipidpropError(
            f"{source} is not a lipidprop {kind}: it is not valid JSON ({error}).{advice}"
        ) from error
    if not isinstance(document, dict) or document.get("format") != f"lipidprop {kind}":
        raise LipidpropError(f"{source} is not a lipidprop {kind}.")
    version = document.get("format_version")
    if not isinstance(version, int) or version < 1:
        raise LipidpropError(f"{source} is damaged: it has no format version.")
    if version > newest:
        raise LipidpropError(
            f"{source} has format version {version}, and this lipidprop reads up to {newest}. "
            "A newer lipidprop wrote it: upgrade to open it."
        )
    return document
