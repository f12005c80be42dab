"""Spectra here are simulated from residue masses written out below, apart from the product's own trees."""

import gzip
import runpy

import numpy as np
import pytest

from lipidprop import LipidpropError, LipidpropWarning, calibrate, match_gsl, parse

HEX, HEXNAC, NEUAC, SO3 = 162.05282, 203.07937, 291.09542, 79.95682
WATER, PROTON, AMMONIA, CH2, D5 = 18.01056, 1.00728, 17.02655, 14.01565, 5.03138
CER = 565.54340  # 36:1;O2
GD1 = CER + 3 * HEX + HEXNAC + 2 * NEUAC
LC3 = {"Lc3": "GlcNAc(b1-3)Gal(b1-4)Glc(b1-1)"}


def block(precursor, peaks, title="simulated", charge="1+", extra=""):
    lines = "".join(f"{mz:.4f} {intensity}\n" for mz, intensity in peaks)
    return f"BEGIN IONS\nTITLE={title}\nPEPMASS={precursor:.4f}\nCHARGE={charge}\n{extra}{lines}END IONS\n"


def ladder(ceramide, hexoses):
    z0 = ceramide + PROTON - WATER
    return [
        (z0 - WATER, 20),
        (z0, 100),
        (z0 + WATER, 15),
        *((z0 + n * HEX, 30) for n in range(1, hexoses + 1)),
    ]


def gm3(ceramide=CER, adduct=0.0, base=264.2686, **details):
    sugars = [(NEUAC + PROTON - WATER, 40), (NEUAC + PROTON, 60), (NEUAC + HEX + PROTON, 20)]
    precursor = ceramide + 2 * HEX + NEUAC + PROTON + adduct
    return block(precursor, [(base, 10), *sugars, *ladder(ceramide, 2)], **details)


def gd1(extra_peaks, **details):
    peaks = [(NEUAC - PROTON, 100), (GD1 - NEUAC - PROTON, 30), *extra_peaks]
    return block(GD1 / 2 - PROTON, peaks, charge="2-", **details)


@pytest.fixture
def match(tmp_path):
    def run(spectra, references=None, **options):
        (tmp_path / "run.mgf").write_text(spectra, encoding="utf-8")
        (tmp_path / "references.mgf").write_text(references or "", encoding="utf-8")
        return match_gsl(tmp_path / "run.mgf", references and tmp_path / "references.mgf", **options)

    return run


def peaks_of(row):
    return {label: float(mz) for label, mz in (peak.rsplit(" ", 1) for peak in row["peaks"].split("; "))}


@pytest.mark.parametrize("references", [None, gm3(title="GM3 (36:1)")], ids=["theory", "reference"])
def test_one_reference_finds_the_papers_forms_of_gm3(match, references):
    table = match(gm3() + gm3(CER + 2 * CH2, base=292.2999) + gm3(CER + 4 * CH2) + gm3(CER + D5), references)
    assert table["lipid"].tolist() == ["GM3 36:1;O2", "GM3 38:1;O2", "GM3 40:1;O2", "GM3 36:1;O2[D5]"]
    assert table["mz_calc"][:3].round(2).tolist() == [1181.75, 1209.78, 1237.81]
    assert table["chains"].tolist() == ["18:1;O2/18:0", "20:1;O2/18:0", "18:1;O2/22:0", "18:1;O2/18:0[D5]"]
    assert set(table["reference"]) == {"GM3 36:1;O2" if references else "theoretical"}
    light, heavy = peaks_of(table.iloc[0]), peaks_of(table.iloc[3])
    assert light.keys() == heavy.keys()
    for label in light:
        assert heavy[label] - light[label] == pytest.approx(5.031 * (label[0] in "YZ"), abs=0.001)


def test_two_stages_succeed_on_gm2_where_one_fails(root):
    scores = runpy.run_path(str(root / "scripts" / "benchmarks" / "gsl.py"))["gm2_strategies"]()
    assert scores["two stages"] > 0.95
    assert max(scores["nothing shifted"], scores["everything shifted"]) < 0.6


def test_intensities_count_in_each_stage_alone(match):
    table = match(
        gm3() + gm3().replace(" 100\n", " 1\n") + gm3().replace(" 60\n", " 1\n"), gm3(title="GM3 36:1")
    )
    assert (table["glycan_score"] > 0.99).tolist() == [True, True, False]
    assert (table["ceramide_score"] > 0.99).tolist() == [True, False, True]


def test_a_protonated_reference_serves_the_ammonium_adduct(match):
    row = match(gm3(adduct=AMMONIA), gm3(title="GM3 36:1")).iloc[0]
    assert (row["lipid"], row["ion"], row["reference"]) == ("GM3 36:1;O2", "[M+NH4]+", "GM3 36:1;O2")


@pytest.mark.parametrize(("hexoses", "name"), [(1, "HexCer"), (2, "Hex2Cer"), (3, "Hex3Cer")])
def test_neutral_glycans_need_no_carbohydrate_ions(match, hexoses, name):
    row = match(block(CER + hexoses * HEX + PROTON, ladder(CER, hexoses))).iloc[0]
    assert (row["lipid"], row["glycan_score"], row["chains"]) == (f"{name} 36:1;O2", 0, "")
    assert "no carbohydrate ions" in row["note"]
    assert parse(row["lipid"]).mass + PROTON == pytest.approx(row["mz_calc"], abs=0.001)


def test_a_doubly_protonated_ganglioside(match):
    sugars = [(NEUAC + PROTON, 80), (NEUAC + HEX + HEXNAC + PROTON, 60), ((GD1 - NEUAC) / 2 + PROTON, 20)]
    row = match(block(GD1 / 2 + PROTON, sugars + ladder(CER, 2), charge="2+")).iloc[0]
    assert (row["lipid"], row["ion"]) == ("GD1a 36:1;O2", "[M+2H]2+")
    assert "Y4α(2+)" in peaks_of(row)


def test_formate_and_acetate_of_one_mass_are_told_apart(match):
    def anion(ceramide):
        peaks = [(ceramide + HEX - PROTON, 100), (ceramide - PROTON, 20), (179.0561, 10)]
        return block(CER + HEX + 59.0139, peaks, charge="1-")

    table = match(anion(CER) + anion(CER + CH2))
    assert table["lipid"].tolist() == ["HexCer 36:1;O2", "HexCer 37:1;O2"]
    assert table["ion"].tolist() == ["[M+CH3COO]-", "[M+HCOO]-"]


def test_sulfate_is_not_phosphate(match):
    precursor = CER + HEX + SO3 - PROTON
    spectra = [block(precursor, [(mz, 50), (precursor, 900)], charge="1-") for mz in (96.9601, 96.9696)]
    assert match("".join(spectra))["lipid"].tolist() == ["SHexCer 36:1;O2", ""]


def test_phytosphingosine_is_told_from_sphingosine_by_its_pattern(match):
    ceramide = CER + WATER + 15.99491
    spectra = [
        block(ceramide + HEX + PROTON, [*ladder(ceramide, 1), (264.2686, 10), (282.2791, 30), (300.2897, 15)])
    ]
    assert match(*spectra)["chains"].tolist() == ["18:0;O3/18:0;O"]


def test_isomers_are_named_unless_an_ion_rules_them_out(match):
    table = match(gd1([]) + gd1([(2 * NEUAC - PROTON, 20)]))
    assert table["lipid"].tolist() == ["GD1a 36:1;O2", "GD1b 36:1;O2"]
    assert table["isomers"].tolist() == ["GD1b", ""]
    assert table["runner_up"][0] == "GD1b 36:1;O2"
    assert "cannot tell GD1a from GD1b" in table["note"][0]


def test_references_of_both_isomers_can_tell_them_apart(match):
    references = gd1([], title="GD1a 36:1") + gd1([(2 * NEUAC - PROTON, 150)], title="GD1b 36:1")
    assert match(gd1([]), references)["isomers"].tolist() == [""]


def test_an_added_glycan(match):
    def lc3(ceramide, **details):
        peaks = [(HEXNAC + PROTON, 70), *ladder(ceramide, 2)]
        return block(ceramide + 2 * HEX + HEXNAC + PROTON, peaks, **details)

    row = match(lc3(CER + 2 * CH2), lc3(CER, title="Lc3 d18:1/18:0"), glycans=LC3).iloc[0]
    assert (row["lipid"], row["reference"], row["isomers"]) == ("Lc3 38:1;O2", "Lc3 36:1;O2", "GA2")


@pytest.mark.parametrize("tolerance", ["0.02 Da", "0.5 Da"])
def test_noise_at_a_true_precursor_is_rarely_called(match, tolerance):
    random = np.random.default_rng(0)
    precursors = [CER + PROTON + HEX * n + NEUAC * (n > 2) for n in (1, 2, 3)] * 50 + [1181.7517] * 50
    spectra = [
        block(
            mz,
            zip(
                random.integers(80, mz, 200) * random.normal(1.0008, 0.0001, 200),
                random.exponential(9, 200),
                strict=True,
            ),
        )
        for mz in precursors
    ]
    assert (match("".join(spectra), fragment_tolerance=tolerance)["lipid"] != "").sum() <= 2


def test_polarity_overrules_the_file(match):
    spectrum = gm3(charge="1-")
    assert [match(spectrum)["lipid"][0], match(spectrum, polarity="positive")["lipid"][0]] == [
        "",
        "GM3 36:1;O2",
    ]


def test_damaged_spectra_keep_their_rows(match):
    with pytest.warns(LipidpropWarning, match="Skipped 2 of 4"):
        table = match(gm3() + block(1181.75, []) + block(1181.7517, [(1181.75, 9)]) + gm3()[:-20])
    assert table["lipid"].tolist() == ["GM3 36:1;O2", "", "", ""]
    assert table["status"].tolist() == ["ok", "error", "ok", "error"]
    assert table["note"][1].startswith("run.mgf, line 15")


def test_a_misnamed_reference_is_left_out(match):
    with pytest.warns(LipidpropWarning, match="precursor is 1181.7517, but GM3 38:1;O2"):
        table = match(gm3(), gm3(title="GM3 38:1") + gm3(title="GM3 36:1"))
    assert table["reference"].tolist() == ["GM3 36:1;O2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"references": gm3(title="scan 12")}, "No reference spectrum can be used"),
        ({"references": gm3(title="PC 34:1")}, "not a glycosphingolipid"),
        ({"glycans": {"GM3": "Glc(b1-1)"}}, "already means"),
        ({"glycans": {"New": "Gal-Glc"}}, "Write it as in"),
        ({"fragment_tolerance": "20"}, "with its unit"),
        ({"precursor_tolerance": "20 Da"}, "too wide"),
        ({"polarity": "both"}, "polarity"),
    ],
)
def test_bad_options(match, options, message):
    with pytest.raises(LipidpropError, match=message):
        match(gm3(), **options)


@pytest.fixture(scope="module")
def calibration(root):
    return calibrate(root / "examples" / "serum_standards.csv")


def test_the_rt_check(match, calibration):
    times = ["RTINSECONDS=920\n", "RTINSECONDS=120\n", ""]
    spectra = [block(CER + HEX + PROTON, ladder(CER, 1), extra=time) for time in times]
    table = match(block(500, [(184.07, 9)]) + "".join(spectra), calibration=calibration)
    assert table["rt_check"].tolist() == ["", "inside", "outside", "unknown"]
    assert "outside the predicted interval" in table["note"][2]
    assert table["lipid"][2] == "HexCer 36:1;O2"


def test_the_rt_check_without_a_match(match, calibration):
    table = match(block(500, [(184.07, 9)]), calibration=calibration)
    assert table["rt_check"].tolist() == [""]
    assert table["rt_pred"].isna().all()


def test_measured_spectra(root, shared_data):
    figures = runpy.run_path(str(root / "scripts" / "benchmarks" / "gsl.py"))["measure"](shared_data)
    count = {
        label: int(text.split()[0].replace(",", "")) for label, text in figures.items() if " of " in text
    }
    assert count["Kidney, no references: Hex2Cer and Hex3Cer right"] >= 17
    assert count["Kidney, with a Hex2Cer and a Hex3Cer reference: Hex2Cer and Hex3Cer right"] >= 16
    assert max(n for label, n in count.items() if "other lipids" in label) <= 4
    assert figures["The positive-mode ganglioside spectrum is called"] == "GM3 36:1;O2 [M+NH4]+"


def test_progress_rises_through_all_files_to_their_size(tmp_path):
    text, steps = (block(100, [(50 + n, 1) for n in range(40)]) * 300).encode(), []
    files = [tmp_path / "plain.mgf", tmp_path / "packed.mgf.gz"]
    size = files[0].write_bytes(text) + files[1].write_bytes(gzip.compress(text))
    assert len(match_gsl(files, progress=lambda *step: steps.append(step))) == 600
    assert steps == sorted(steps) and steps[-1] == (size, size)
    assert {total for _, total in steps} == {size}
    assert any(0 < done < len(text) for done, _ in steps)
