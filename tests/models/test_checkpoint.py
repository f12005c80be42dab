import json

import pytest

import lipidprop
from lipidprop.models.checkpoint import checkpoint_files, load_model


@pytest.fixture
def copy(tmp_path):
    for suffix, content in checkpoint_files(load_model("net")).items():
        (tmp_path / f"mine{suffix}").write_bytes(content)
    return tmp_path / "mine.json"


def test_a_saved_model_predicts_the_same_by_either_of_its_files(copy):
    names = ["PC 34:1", "TG 52:2"]
    for path in (copy, copy.with_suffix(".safetensors"), str(copy.with_suffix(""))):
        assert lipidprop.predict(names, model=path).equals(lipidprop.predict(names))


def test_a_newer_format_is_refused_clearly(copy):
    copy.write_text(json.dumps(json.loads(copy.read_text()) | {"format_version": 99}))
    with pytest.raises(lipidprop.LipidpropError, match="format version 99.*upgrade"):
        load_model(copy)


def test_weights_that_were_cut_short_are_refused(copy):
    weights = copy.with_suffix(".safetensors")
    weights.write_bytes(weights.read_bytes()[:-8])
    with pytest.raises(lipidprop.LipidpropError, match="damaged"):
        load_model(copy)


def test_an_unknown_model_lists_the_choices():
    with pytest.raises(lipidprop.LipidpropError, match="net or lasso"):
        lipidprop.predict(["PC 34:1"], model="forest")


def test_the_shipped_checkpoints_are_small_and_hold_no_pickle(root):
    files = list((root / "checkpoints").iterdir())
    assert {file.suffix for file in files} == {".json", ".safetensors"}
    assert sum(file.stat().st_size for file in files) < 5e6
