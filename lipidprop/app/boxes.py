"""A table from the user: uploaded or pasted, with the options for reading it."""

import io
from typing import Any, NamedTuple

import streamlit as st

import lipidprop
from lipidprop.app import example
from lipidprop.app.calls import run, say

_FIELDS = {"name": "Names", "adduct": "Adducts", "rt_min": "Retention times", "mz": "m/z", "ccs": "CCS"}


class File(NamedTuple):
    name: str
    data: bytes

    def open(self) -> io.BytesIO:
        file = io.BytesIO(self.data)
        file.name = self.name
        return file


class Given(NamedTuple):
    """What one box holds."""

    box: str
    files: list[File]
    options: dict[str, Any]

    def tables(self) -> list[lipidprop.Table]:
        return run(f"reading {self.box}", _read, self.files, self.options)

    def table(self) -> lipidprop.Table | None:
        return next(iter(self.tables()), None)


def ask(box: str, what: str, sample: str, *, narrow: bool = False, several: bool = False) -> Given:
    """Draw the widgets. `what` names the table in their labels, and `sample` shows how one looks."""
    left, right = (st.container(), st.container()) if narrow else st.columns(2)
    uploaded: Any = left.file_uploader(
        f"Upload {what}",
        accept_multiple_files=several,
        key=f"{box}_file_{st.session_state.get(f'{box}_round', 0)}",
        on_change=example.clear,
        args=(box,),
    )
    uploads = uploaded if several else [uploaded] * (uploaded is not None)
    text = right.text_area(
        f"Or paste {what}",
        key=f"{box}_text",
        placeholder=f"For example:\n{sample}",
        height=150,
        disabled=bool(uploads),
    )
    with (right if narrow else left).popover("Reading options", key=f"{box}_options"):
        options = _reading_options(box)
    files = [File(upload.name, upload.getvalue()) for upload in uploads]
    if text.strip() and files:
        say("The upload is used, and not the pasted text.")
    elif text.strip():
        # As a file, because the API would take a lone line such as "lipids.csv" for a path.
        name = "the example" if example.is_in(box) else "the pasted text"
        files = [File(name, text.encode(errors="replace"))]
    return Given(box, files, options)


def _reading_options(box: str) -> dict[str, Any]:
    st.caption("Each is detected unless you set it. Messages name them as the command line does.")
    left, right = st.columns(2)
    headers = {
        field: left.text_input(f"{label} (--column {field})", key=f"{box}_{field}", placeholder="header")
        for field, label in _FIELDS.items()
    }
    options = {
        "rt_unit": right.selectbox("Unit of time (--rt-unit)", ["min", "s"], None, key=f"{box}_rt_unit"),
        "decimal": right.selectbox(
            "Decimal mark (--decimal)", ["point", "comma"], None, key=f"{box}_decimal"
        ),
        "sheet": right.text_input("Sheet (--sheet)", key=f"{box}_sheet", placeholder="name or number"),
        "encoding": right.text_input("Encoding (--encoding)", key=f"{box}_encoding", placeholder="cp1250"),
        "format": right.text_input(
            "Program (--format)", key=f"{box}_format", placeholder="skyline, or plain"
        ),
        "columns": {field: header.strip() for field, header in headers.items() if header.strip()},
    }
    return {name: value for name, value in options.items() if value}


def _read(files: list[File], options: dict[str, Any]) -> list[lipidprop.Table]:
    return [lipidprop.read_table(file.open(), **options) for file in files]
