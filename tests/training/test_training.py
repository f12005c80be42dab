import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

import lipidprop
from lipidprop.features.descriptor_set import load_descriptor_set
from lipidprop.models.checkpoint import checkpoint_files
from lipidprop.training.corpus import read_corpus
from lipidprop.training.design import build_design
from lipidprop.training.fit_lasso import fit_lasso
from lipidprop.training.fit_net import export, fit_net
from lipidprop.training.module import Multitask
from lipidprop.training.settings import Hardware, Settings

SMALL = Settings(steps=30, width=16, selectivities=2)
CPU = Hardware(accelerator="cpu")


@pytest.fixture(scope="module")
def corpus(root):
    return read_corpus([root / "examples/corpus"])


def ccs_error(model, rows):
    rows = rows.dropna(subset="ccs")
    lipids = list(rows["lipid"])
    return np.median(
        np.abs(model.log_ccs(model.inputs(lipids), lipids, list(rows["ion"])) - np.log(rows["ccs"]))
    )


@pytest.mark.parametrize("train", [fit_net, fit_lasso])
def test_a_model_learns_what_holds_in_a_lab_left_out(corpus, train):
    left_out = corpus.rows["table"].isin(["ccs_blazenovic_2018", "rt_allwright_csf"])
    model = train(corpus.where(~left_out), replace(SMALL, steps=400))
    assert ccs_error(model, corpus.rows[left_out]) < 0.012
    timed = corpus.rows[left_out].dropna(subset="rt_min")
    assert np.corrcoef(model.elution(model.inputs(list(timed["lipid"]))).index, timed["rt_min"])[0, 1] > 0.95


@pytest.mark.parametrize("train", [fit_net, fit_lasso])
@pytest.mark.parametrize("column", ["rt_min", "ccs"])
def test_a_corpus_may_hold_only_one_quantity(corpus, train, column):
    model = train(corpus.where(corpus.rows[column].notna()), SMALL)
    result = lipidprop.predict(["SM 36:1"], model=model)
    assert result["status"][0] == "extrapolated"
    assert ("no CCS" if column == "rt_min" else "no retention time") in result["note"][0]


def test_numpy_runs_the_network_as_torch_does(corpus):
    design = build_design(corpus, load_descriptor_set("default"))
    module = Multitask(design, SMALL)
    model, inputs = export(module, design, corpus), design.inputs[design.rows["lipid"]]
    with torch.no_grad():
        elution, ccs = module.network(torch.tensor(inputs).float(), torch.tensor(design.ion_features).float())
        departure = elution[:, 2:] @ module.methods.mixes()[0]
    found = model.elution(inputs)
    np.testing.assert_allclose(np.column_stack([found.index, found.polarity]), elution[:, :2], atol=1e-5)
    np.testing.assert_allclose(
        found.selectivity @ model.lc_methods[design.method_names[0]].mix, departure, atol=1e-5
    )
    np.testing.assert_allclose(model._ccs_output(inputs, design.ion_features), ccs, atol=1e-5)


def test_the_seed_settles_the_weights(corpus):
    first, again, other = (
        checkpoint_files(fit_net(corpus, replace(SMALL, seed=seed), CPU)) for seed in (0, 0, 1)
    )
    assert first == again and first[".safetensors"] != other[".safetensors"]


def test_an_interrupted_run_resumes_and_ends_near_an_unbroken_one(corpus, tmp_path, monkeypatch):
    unbroken = fit_net(corpus, SMALL, CPU)
    step, taken = Multitask.training_step, []

    def fail_once(self, rows):
        taken.append(self.global_step)
        if len(taken) == 20:
            raise RuntimeError("power cut")
        return step(self, rows)

    monkeypatch.setattr(Multitask, "training_step", fail_once)
    with pytest.raises(RuntimeError, match="power cut"):
        fit_net(corpus, SMALL, CPU, state_folder=tmp_path)
    resumed = fit_net(corpus, SMALL, CPU, state_folder=tmp_path)
    assert taken[20:] == list(range(18, 30)) and not list(tmp_path.iterdir())
    np.testing.assert_allclose(resumed.weights["first.weight"], unbroken.weights["first.weight"], atol=0.005)


def test_the_script_trains_on_two_processes(root, tmp_path, corpus):
    options = ["--steps", "300", "--accelerator", "cpu", "--devices", "2", "--strategy", "ddp"]
    done = subprocess.run(
        [sys.executable, root / "scripts/train.py", "-o", tmp_path, *options],
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("In all: used") == 1 and "2 processes" in done.stderr
    for kind in ("net", "lasso"):
        assert lipidprop.predict(["PC 34:1"], model=tmp_path / kind)["ccs_pred"][0] == pytest.approx(
            286, rel=0.02
        )
