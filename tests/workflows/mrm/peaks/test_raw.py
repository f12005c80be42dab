"""All chromatograms here are simulated, at offsets from the prediction, so that no predicted time is pinned."""

import io

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning, check_mrm
from lipidprop.workflows.mrm.peaks.views import views_of

SERIES = [f"Cer d18:1/{carbons}:0" for carbons in range(14, 27)]
ONE, TWO = "Cer d18:1/18:0", "Cer d18:1/18:1"


@pytest.fixture
def at(calibration):
    return lambda name: lipidprop.predict([name], calibration)["rt_pred"][0]


@pytest.fixture
def run(calibration, simulator, tmp_path):
    """`samples` has for each file the peaks (time, area) of each transition, by its lipid or (lipid, rank)."""

    def check(
        *samples,
        fwhm=0.08,
        step=0.01,
        reach=1.2,
        edit=lambda method: method,
        extra=(),
        is_centred=False,
        **options,
    ):
        rng, files = np.random.default_rng(0), []
        keys = [key if isinstance(key, tuple) else (key, 0) for sample in samples for key in sample]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("lipidprop.workflows.mrm.schedule.warn", lambda message: None)
            method = lipidprop.schedule_mrm(list(dict.fromkeys(name for name, _ in keys)), calibration)
        for number, sample in enumerate(samples):
            traces = []
            for key, peaks in sample.items():
                name, rank = key if isinstance(key, tuple) else (key, 0)
                row = method[method["name"] == name].iloc[rank]
                minutes = (peaks[0][0] if is_centred else row["rt_pred"]) + np.arange(-reach, reach, step)
                counts = simulator.signal(minutes, peaks, rng, fwhm)
                traces.append(
                    simulator.Trace(row["precursor_mz"], row["product_mz"], minutes, counts, row["polarity"])
                )
            files.append(simulator.write_mzml(tmp_path / f"s{number}.mzML", traces))
        return check_mrm([*files, *extra], calibration, transitions=edit(method), **options)

    return check


@pytest.mark.parametrize(("fwhm", "step"), [(0.03, 0.002), (0.08, 0.01), (0.08, 0.025), (0.3, 0.01)])
def test_time_and_area_at_any_width_and_sampling(run, at, fwhm, step):
    row = run({ONE: [(at(ONE) + 0.03, 2000)]}, fwhm=fwhm, step=step).iloc[0]
    assert (row["sample"], row["name"], row["verdict"]) == ("s0", ONE, "confirmed")
    assert row["rt_min"] == pytest.approx(at(ONE) + 0.03, abs=fwhm / 8)
    assert row["area"] == pytest.approx(2000, rel=0.03)


def test_a_taller_stranger_is_passed_over(run, at):
    row = run({ONE: [(at(ONE), 500), (at(ONE) + 0.9, 10_000)]}).iloc[0]
    assert (row["rt_min"], row["area"]) == (pytest.approx(at(ONE), abs=0.01), pytest.approx(500, rel=0.05))


def test_an_isotope_peak_loses_though_it_is_taller_and_nearer(run, at):
    # The M+2 of Cer d18:1/18:1 is 2.4% where the 264 ion carries no heavy atom.
    source, own = at(ONE) - 0.02, at(ONE) + 0.14
    row = run({TWO: [(source, 4e5)], ONE: [(source, 0.024 * 4e5), (own, 2000)]}).iloc[1]
    assert row["rt_min"] == pytest.approx(own, abs=0.01)
    assert "is the M+2 of" in row["note"]


def test_an_isotope_under_the_peak_is_flagged_where_it_matters(run, at):
    rt = at(ONE)
    much, little = ({TWO: [(rt, area)], ONE: [(rt, 0.024 * area + 5000)]} for area in (2e5, 2e3))
    rows = run(much, little).query("name == @ONE")
    assert list(rows["verdict"]) == ["interfered", "confirmed"]


def test_the_qualifier_decides_and_may_be_too_weak(run, at):
    sm = "SM d18:1/18:0"
    rt = at(sm) + 0.15
    row = run({sm: [(at(sm) - 0.05, 9e4), (rt, 5e4)], (sm, 1): [(rt, 900)]}).iloc[0]
    assert (row["rt_min"], row["area"]) == (pytest.approx(rt, abs=0.01), pytest.approx(50_900, rel=0.03))
    row = run({sm: [(rt, 5e4)], (sm, 1): []}).iloc[0]
    assert (row["verdict"], row["area"]) == ("ambiguous", pytest.approx(5e4, rel=0.03))
    assert run({sm: [(rt, 5e4)]})["verdict"][0] == "confirmed"  # the qualifier was not acquired


def test_both_chains_must_show(run, at):
    pe = "PE 16:0_18:1"
    assert run({pe: [(at(pe), 5e4)], (pe, 1): []})["verdict"][0] == "missing"


def test_drift_is_followed_and_every_sample_gets_the_same_peak(run, at):
    """The drift grows along the run, and exceeds the gap to a neighbour that is the taller in one sample."""

    def sample(drift, neighbour):
        peaks = {name: [(at(name), 5000)] for name in SERIES}
        peaks[ONE].append((at(ONE) + 0.2, neighbour))
        return {name: [(rt * (1 + drift / 16), area) for rt, area in own] for name, own in peaks.items()}

    drifts = np.array([0, 0.25, -0.25, 0.1, -0.1])
    result = run(*map(sample, drifts, [500, 500, 9000, 500, 500]))
    rows = result.query("name == @ONE")
    assert list(rows["rt_min"]) == pytest.approx(at(ONE) * (1 + drifts / 16), abs=0.01)
    assert list(rows["rt_pred"]) == pytest.approx(list(rows["rt_min"]), abs=0.05)
    assert list(result["area"]) == pytest.approx([5000] * len(result), rel=0.05)


def test_a_batch_far_off_its_standards_refines_the_calibration(run, at):
    peaks = {name: [(at(name) + 0.5, 5000)] for name in SERIES}
    peaks[ONE].append((at(ONE), 9000))
    result = run(peaks).set_index("name")
    assert result["rt_min"][ONE] == pytest.approx(at(ONE) + 0.5, abs=0.01)
    assert set(result["verdict"]) == {"confirmed"}
    assert (result["rt_min"] - result["rt_pred"]).abs().max() < 0.08


def test_windows_that_are_centred_on_their_peaks_count(run, at):
    errors = np.random.default_rng(1).normal(0, 0.04, len(SERIES))
    peaks = {name: [(at(name) + error, 5000)] for name, error in zip(SERIES, errors, strict=True)}
    peaks[ONE] = [(at(ONE) + 0.25, 5000), (at(ONE), 2000)]
    for is_centred, offset in [(True, 0.25), (False, 0)]:
        result = run(peaks, reach=0.5, is_centred=is_centred).set_index("name")
        assert result["rt_min"][ONE] == pytest.approx(at(ONE) + offset, abs=0.01)


def test_a_blank_has_no_peaks(run, at):
    blank = {name: [] for name in SERIES}
    result = run(blank, {name: [(at(name), 300)] for name in SERIES})
    assert list(result.groupby("sample")["verdict"].agg(set)) == [{"missing"}, {"confirmed"}]
    assert result["area"][: len(SERIES)].isna().all()
    assert set(run(blank)["verdict"]) == {"missing"}


@pytest.mark.parametrize("marks", [("(b)", "(a)"), ("b [264]", "a [264]"), ("Iso2", "Iso1")])
def test_marked_peaks_come_in_their_order(run, at, marks):
    def lettered(method):
        return pd.concat([method.assign(name=f"{ONE} {mark}") for mark in marks])

    times = [at(ONE) + 0.1, at(ONE) - 0.1]
    result = run({ONE: list(zip(times, (9000, 3000), strict=True))}, edit=lettered)
    assert list(result["name"]) == [f"{ONE} {mark}" for mark in marks]
    assert list(result["rt_min"]) == pytest.approx(times, abs=0.01)


def test_the_methods_own_time_and_standard(run, at):
    def listed(method):
        return method[["name", "precursor_mz", "product_mz"]].assign(RT=at(ONE) + 0.4, ISTD="Cer d18:1/17:0")

    row = run({ONE: [(at(ONE), 5000), (at(ONE) + 0.4, 3000)]}, edit=listed).iloc[0]
    assert (row["rt_min"], row["internal_standard"]) == (
        pytest.approx(at(ONE) + 0.4, abs=0.01),
        "Cer d18:1/17:0",
    )


def test_a_peak_cut_by_the_window(run, at):
    row = run({ONE: [(at(ONE) + 0.17, 5000)]}, reach=0.22).iloc[0]
    assert (row["verdict"], "cuts the peak off" in row["note"]) == ("ambiguous", True)


def test_a_split_method_has_each_lipid_in_its_own_files(run, at):
    result = run(*({name: [(at(name), 5000)]} for name in SERIES[:2]))
    assert result[["sample", "name"]].to_numpy().tolist() == [["s0", SERIES[0]], ["s1", SERIES[1]]]


def test_a_damaged_file_is_named_and_skipped(run, at, tmp_path):
    (tmp_path / "broken.mzML").write_text("<mzML><run>")
    with pytest.warns(LipidpropWarning, match=r"Skipped a file.*broken\.mzML is cut off"):
        result = run({ONE: [(at(ONE), 5000)]}, extra=[tmp_path / "broken.mzML"])
    assert list(result["sample"]) == ["s0"]


def test_refusals(calibration, root):
    runs = root / "examples" / "simulated_mrm_runs"
    with pytest.raises(LipidpropError, match="--transitions"):
        check_mrm(runs, calibration)
    with pytest.raises(LipidpropError, match="none of the method's transitions"):
        check_mrm(runs, calibration, transitions=pd.DataFrame({"name": ["CE 18:1"], "product_mz": [369.3]}))


def test_the_example_and_its_report(calibration, root):
    examples = root / "examples"
    result = check_mrm(
        (examples / "simulated_mrm_runs").glob("*.mzML"),
        calibration,
        transitions=examples / "simulated_mrm_method.csv",
    )
    first = result[result["sample"] == "simulated_QC_1"].set_index("name")
    assert list(first["rt_min"][["SM d18:1/24:1", "SM d18:2/24:0"]]) == pytest.approx(
        [16.68, 16.83], abs=0.01
    )
    assert first["verdict"]["Cer d18:1/20:0"] == "missing"
    (view,) = views_of(result[result["name"] == "Cer d18:1/24:0"])
    assert [view.chosen.apex, *(peak.apex for peak in view.others)] == pytest.approx([17.68, 17.08], abs=0.01)
    figure = lipidprop.figures(result, lipid_class="Cer")["traces"]
    assert len(figure.axes) == 6
    assert "missing" in figure.axes[0].get_title()
    assert 'alt="Traces"' in lipidprop.report(result)
    assert "3 missing" in lipidprop.report(pd.read_csv(io.StringIO(result.to_csv(index=False))))


def test_progress_counts_each_file_damaged_or_not_and_ends_at_its_total(run, at, tmp_path):
    steps, sample, damaged = [], {ONE: [(at(ONE), 2000)]}, tmp_path / "damaged.mzML"
    damaged.write_text("<mzML>")
    with pytest.warns(LipidpropWarning, match="Skipped a file"):
        run(sample, sample, extra=[damaged], progress=lambda *step: steps.append(step))
    assert steps == [(done, 5) for done in range(1, 6)]
