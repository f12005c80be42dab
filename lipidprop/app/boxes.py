"""A table from the user: uploaded or pasted, with the options for reading it."""

import io
from typing import Any, NamedTuple

import streamlit as st

import lipidprop
from lipidprop.app import example
from lipidprop.app.calls import run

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
        return run(f"file: {self.box}", _read, self.files, self.options) if self.files else []

    def table(self) -> lipidprop.Table | None:
        return next(iter(self.tables()), None)


def ask(box: str, what: str, sample: str = "", *, narrow: bool = False, several: bool = False) -> Given:
    """Draw the widgets. `what` names the table in their labels. With a `sample` of it, it can be pasted too."""
    left, right = (st.container(), st.container()) if narrow or not sample else st.columns(2)
    files, text = _uploads(left, box, what, several=several), ""
    of_example = _of_example(box)
    if sample:
        head = of_example[0].data[:300].decode(errors="ignore").splitlines()[:3] if of_example else []
        text = right.text_area(
            f"Or paste {what}",
            key=f"{box}_text",
            placeholder="\n".join(
                [f"{of_example[0].name} begins:", *head] if head else ["For example:", sample]
            ),
            height=124,
            disabled=bool(files),
            on_change=example.close,
        )
    with (right if narrow else left).popover("Reading options", key=f"{box}_options", type="tertiary"):
        options = _reading_options(box)
    if of_example:
        return Given(box, of_example, {})
    if text.strip() and files:
        right.caption("The upload is used, and not the pasted text.")
    elif text.strip():
        # As a file, because the API would take a lone line such as "lipids.csv" for a path.
        files = [File("the pasted text", text.encode(errors="replace"))]
    return Given(box, files, options)


def ask_files(place: Any, box: str, what: str) -> list[File]:
    """For files that are no tables."""
    files = _uploads(place, box, what, several=True)
    return _of_example(box) or files


def opened(files: list[File]) -> list[io.BytesIO]:
    return [file.open() for file in files]


def _uploads(place: Any, box: str, what: str, *, several: bool) -> list[File]:
    uploaded = place.file_uploader(
        f"Upload {what}", accept_multiple_files=several, key=f"{box}_file", on_change=example.close
    )
    uploads = uploaded if several else [uploaded] * (uploaded is not None)
    return [File(upload.name, upload.getvalue()) for upload in uploads]


def _of_example(box: str) -> list[File]:
    pattern = example.pattern_for(box)
    return [File(*content) for content in example.contents(pattern)] if pattern else []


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
