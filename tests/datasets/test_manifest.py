"""The manifest that lipidprop ships."""

import runpy

import pytest

import lipidprop
from lipidprop.datasets.manifest import read_manifest
from lipidprop.models.checkpoint import load_model


@pytest.fixture(scope="module")
def training():
    return {source.table: source for source in read_manifest() if source.role == "train"}


def test_the_model_card_lists_the_manifest(root):
    page = (root / "docs" / "model-card.md").read_text(encoding="utf-8")
    with_sources = runpy.run_path(str(root / "scripts" / "list_sources.py"))["with_sources"]
    assert with_sources(page) == page, "Run scripts/list_sources.py"
    assert all(source.files[0].commit in page for source in read_manifest())


@pytest.mark.parametrize("model", ["net", "lasso"])
def test_the_shipped_models_were_trained_on_its_tables_alone(training, model):
    assert set(load_model(model).training["tables"]) <= set(training)


def test_it_has_every_method_on_offer(training):
    assert set(lipidprop.lc_methods()["lc_method"]) <= {source.rt_method for source in training.values()}


def test_no_benchmark_shares_a_file_or_a_method_with_training(training):
    files = {file.sha256 for source in training.values() for file in source.files}
    methods = {source.rt_method for source in training.values()} - {""}
    for source in read_manifest():
        if source.role == "benchmark":
            assert source.rt_method not in methods and not files & {file.sha256 for file in source.files}
