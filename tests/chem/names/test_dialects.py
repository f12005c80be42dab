"""Names as each source writes them. The readings are model-labelled."""

import csv

import pytest

from lipidprop import LipidpropError, parse

READINGS = {
    # Metabolon
    "1-(1-enyl-palmitoyl)-GPC (P-16:0)*": "LPC P-16:0/0:0",
    "1-stearoyl-2-docosapentaenoyl-GPC (18:0/22:5n6)*": "PC 18:0/22:5(4Z,7Z,10Z,13Z,16Z)",
    "1-linoleoylglycerophosphocholine (18:2n6)": "LPC 18:2(9Z,12Z)/0:0",
    "docosapentaenoate (n6 DPA; 22:5n6)": "FA 22:5(4Z,7Z,10Z,13Z,16Z)",
    "10-heptadecenoate (17:1n7)": "FA 17:1(10Z)",
    "dodecanedioate (C12)": "FA 11:0;11COOH",
    "acetylcarnitine (C2)": "CAR 2:0",
    "methylmalonylcarnitine (C4-DC)": "CAR 2:0;2Me;2COOH",
    "glycosyl-N-(2-hydroxynervonoyl)-sphingosine (d18:1/24:1(2OH))*": "HexCer 18:1;O2/24:1(15Z);2OH",
    # The Baker Institute
    "LPC(19:0) [sn1] (a) / LPC(19:0) [sn2] (b)": "LPC 19:0",
    "AC(14:0)-OH": "CAR 14:0;O",
    "Sul(d18:1/24:0(OH))": "SHexCer 18:1;O2/24:0;O",
    "methyl-CE(18:1)": "SE 28:1/18:1",
    # Lipidyzer, MetaboScape and HMDB
    "HCER(24:1)": "HexCer 18:1;O2/24:1",
    "[D7]Cholesterol": "Cholesterol[D7]",
    "[13C3]TG 16:0_16:0_16:0": "TG[13C3] 16:0_16:0_16:0",
    "Cer(d18:1/18:1(12Z)-2OH(9,10))": "Cer 18:1;O2/18:1(12Z);9OH,10OH",
    "DG(18:1n9/0:0/20:4n6)": "DG 18:1(9Z)/0:0/20:4(5Z,8Z,11Z,14Z)",
    # Oxylipins
    "9-HODE": "FA 18:2(10E,12Z);9OH",
    "13-HpOTrE": "FA 18:3(9Z,11E,15Z);13OOH",
    "5-oxo-ETE": "FA 20:4(6E,8Z,11Z,14Z);5oxo",
    "20-HETE": "FA 20:4(5Z,8Z,11Z,14Z);20OH",
    "5-HETrE": "FA 20:3(6E,8Z,11Z);5OH",
    "18-HEPE": "FA 20:5(5Z,8Z,11Z,14Z,16E);18OH",
    "10-HDoHE": "FA 22:6(4Z,7Z,11E,13Z,16Z,19Z);10OH",
    "8,15-DiHETE": "FA 20:4(5Z,9E,11Z,13E);8OH,15OH",
    "(±)11(12)-EET": "FA 20:3(5Z,8Z,14Z);11Ep",
    "19,20-DiHDPA": "FA 22:5(4Z,7Z,10Z,13Z,16Z);19OH,20OH",
    "9(S)-HODE-d4": "FA 18:2(10E,12Z);9OH[D4]",
    "15-deoxy-Δ12,14-PGJ2": "15-deoxy-delta12,14-Prostaglandin J2",
    # Systematic names
    "9(Z),11(E),13(E)-Octadecatrienoic acid": "FA 18:3(9Z,11E,13E)",
    "9-cis,11-trans-octadecadienoic acid": "FA 18:2(9Z,11E)",
    "trans-11-Eicosenoic acid": "FA 20:1(11E)",
    "2-Octenoic acid": "FA 8:1(2)",
    "3α,7α,12α-trihydroxy-5β-cholan-24-oic acid": "Cholic acid",
    "3α,6β,7β-trihydroxy-5β-cholanic acid": "beta-Muricholic acid",
    "3α,7α,12α-trihydroxy-5α-cholanic acid": "Allocholic acid",
    "5b-cholanic acid-3a-12a-diol-7-one": "7-Ketodeoxycholic acid",
    "5-alpha-Cholanic acid-3-alpha-ol-6-one": "3alpha-hydroxy-6-oxo-5alpha-cholan-24-oic acid",
    # Two names for one lipid
    "18:1 (Δ9-Cis) PC (DOPC)": "PC 18:1(9Z)/18:1(9Z)",
    "ST 24:1;O4 (CDCA)": "Chenodeoxycholic acid",
    "Butyrylcarnitine CAR(4:0)| Isobutyrylcarnitine CAR(4:0)": "CAR 4:0",
}


@pytest.mark.parametrize(("given", "normal"), READINGS.items())
def test_reading(given, normal):
    assert parse(given).name == normal
    assert parse(given) == parse(normal)


def test_names_that_were_once_misread_or_refused(shared_data):
    with (shared_data.parent / "faults" / "names.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        if row["expected"] == "refuse":
            with pytest.raises(LipidpropError):
                parse(row["name"])
        else:
            lipid = parse(row["name"])
            assert lipid.sum_name == parse(row["expected"]).sum_name, row["name"]
            assert lipid.mass == pytest.approx(float(row["mass"]), abs=2e-4), row["name"]
