import gzip
import io

import openpyxl
import pytest

from lipidprop import LipidpropError
from lipidprop.io import limits
from lipidprop.io.spectra.files import read_spectra


def workbook(cells):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    book.active["XFD1000000"].number_format = "0.0"  # a style alone takes no room
    book.save(file)
    return file.getvalue()


def test_the_unpacked_size(read, monkeypatch):
    text = b"name\n" + b"PC 34:1\n" * 5000
    book = workbook({"A1": "name", "A2": "PC 34:1"})
    assert len(read(gzip.compress(text))) == 5000 and len(read(book)) == 1
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 10_000)
    for packed in (gzip.compress(text), book):
        with pytest.raises(LipidpropError, match="in.csv unpacks to over"):
            read(packed)


def test_the_size_of_a_cell(read):
    long = b"x" * (limits.MOST_CELL_CHARACTERS + 1)
    with pytest.raises(LipidpropError, match="over 10,000,000 characters"):
        read(b"name,note\nPC 34:1," + long + b"\n")
    with pytest.raises(LipidpropError, match="over 10,000,000 characters"):
        list(read_spectra(io.BytesIO(b"BEGIN IONS\n" + long)))


def test_the_size_of_a_workbooks_cell(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELL_CHARACTERS", 1000)
    monkeypatch.setattr(limits, "_CHUNK_BYTES", 500)
    with pytest.raises(LipidpropError, match="a cell or a line of over"):
        read(workbook({"A1": "name", "A2": "x" * 5000}))


def test_a_stray_cell_far_out(read):
    with pytest.raises(LipidpropError, match="reaches to XFC900000"):
        read(workbook({"A1": "name", "A2": "PC 34:1", "XFC900000": 1}))
