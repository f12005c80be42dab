import warnings

import pandas as pd
import pytest

from lipidprop import read_table
from lipidprop.workflows.quantify.lists import read_internal_standards


@pytest.mark.parametrize(
    ("header", "by_weight"),
    [
        ("Concentration (µg/mL)", True),
        ("conc_ng_ml", True),
        ("Conc [mg/dL]", True),
        ("Concentration (nmol/mg)", False),
        ("Concentration (µM)", False),
        ("Working concentration", False),
    ],
)
def test_concentrations_by_weight_get_a_warning(header, by_weight):
    table = read_table(pd.DataFrame({"name": ["PC 14:0/14:0"], header: [100]}))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert read_internal_standards(table)[0].concentration == 100
    assert any("by weight" in str(warning.message) for warning in caught) == by_weight
