import io
import zipfile

import pandas as pd

from lipidprop.io.write.output import table_bytes


def test_verdicts_are_coloured_and_stay_in_view():
    frame = pd.DataFrame({"name": ["PC 34:1", "PC 34:9"], "verdict": ["accept", "reject"]})
    book = zipfile.ZipFile(io.BytesIO(table_bytes(frame, ".xlsx")))
    sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert '<conditionalFormatting sqref="A2:A3">' in sheet and '"reject"' in sheet
    assert 'xSplit="1"' in sheet
    assert "FFC7CE" in book.read("xl/styles.xml").decode()
