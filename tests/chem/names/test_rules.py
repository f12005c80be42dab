import pytest

from lipidprop import LipidpropError, parse
from lipidprop.chem.data_files import load
from lipidprop.chem.names import dialects, grammar, reader
from lipidprop.chem.names.open_readings import open_readings
from lipidprop.chem.names.rules import Rule, rules

TABLES = [
    *["repairs", "standard_marks", "remarks", "separators", "peak_marks", "either_or"],
    *["sterol_sums", "names", "chains"],
]


def examples(tables):
    return [
        pytest.param(rule, given, reading, id=given)
        for table in tables
        for rule in rules(table)
        for given, reading in rule.examples.items()
    ]


def test_every_rule_has_an_example_and_one_effect(root):
    tables = {path.stem for path in (root / "lipidprop/chem/data/rules").glob("*.toml")}
    assert tables == {*TABLES, "open"}
    rows = [row for table in tables for row in load(f"rules/{table}")["rule"]]
    for row in [*rows, *load("names")["phrase"]]:
        assert row["examples"], row
        assert len(row.keys() & {"to", "call", "refuse"}) == 1, row
    defined = [
        name
        for name, value in vars(dialects).items()
        if getattr(value, "__module__", "") == dialects.__name__
    ]
    assert {row["call"] for row in rows if "call" in row} == {name for name in defined if name[0] != "_"}


@pytest.mark.parametrize(("rule", "given", "reading"), examples(TABLES))
def test_example(rule, given, reading, monkeypatch):
    applied, apply = [], Rule.apply
    monkeypatch.setattr(Rule, "apply", lambda self, text: applied.append(self) or apply(self, text))
    reader._read_or_explain.cache_clear()
    grammar.read_chain.cache_clear()
    if reading == "refused":
        with pytest.raises(LipidpropError):
            parse(given)
    else:
        lipid, _, note = reader.read_name(given)
        assert lipid.name == reading
        assert lipid.formula == parse(reading).formula
        assert rule.note in note
    assert rule in applied


@pytest.mark.parametrize(("rule", "given", "reading"), examples(["open"]))
def test_second_reading(rule, given, reading):
    assert rule.match.search(given)
    assert reading in [other.lipid.name for other in open_readings(given).readings]


@pytest.mark.parametrize(
    ("given", "reading"), [pair for row in load("names")["phrase"] for pair in row["examples"].items()]
)
def test_phrase(given, reading):
    assert parse(given).name == reading


def test_every_listed_name_is_built():
    for name, shorthand in load("names")["names"].items():
        assert parse(name).formula == parse(shorthand).formula
