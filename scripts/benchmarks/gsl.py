"""Glycosphingolipid matching on measured spectra, and the two stages against one on simulated GM2."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop import match_gsl, parse
from lipidprop.io.spectra.files import read_spectra
from lipidprop.io.spectra.spectrum import Spectrum

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
REFERENCES = ("kidney_215", "kidney_228")
SEARCHED = r"Hex\d?Cer|SHexCer|GM3|NGcGM3|GD1a"
TOLERANCE = 0.02
# Whole CH2 groups: the precursor still fits a ceramide form, but not the one that the fragments show.
DECOY_SHIFTS = (-28.0313, -14.01565, 14.01565, 28.0313)


def mgf_text(spectrum: Spectrum, title: str = "", precursor_shift: float = 0.0) -> str:
    peaks = "".join(f"{mz} {height}\n" for mz, height in zip(spectrum.mz, spectrum.intensity, strict=True))
    return (
        f"BEGIN IONS\nTITLE={title or spectrum.title}\nPEPMASS={spectrum.precursor_mz + precursor_shift}\n"
        f"CHARGE={spectrum.charge}{'+' if spectrum.sign > 0 else '-'}\n{peaks}END IONS\n"
    )


def labelled(folder: Path, tissue: str, references: Path | None = None) -> pd.DataFrame:
    """Our calls beside the authors' annotations, whose sum composition is in `truth`."""
    names = pd.read_csv(folder / f"{tissue}_labels.csv", index_col="title")["name"]
    table = match_gsl(folder / f"{tissue}.mgf", references).set_index("title").assign(name=names)
    table["truth"] = [parse(name).sum_name if re.match(SEARCHED, name) else "" for name in table["name"]]
    return table


def share(hits: pd.Series) -> str:
    return f"{hits.sum():,} of {len(hits):,}"


def tissue_figures(table: pd.DataFrame, label: str) -> dict[str, str]:
    known, others = table[table["truth"] != ""], table[table["truth"] == ""]
    right, missed = known["lipid"] == known["truth"], known["lipid"] == ""
    return {
        f"{label}: all glycosphingolipids": (
            f"{share(right)} right, {(~right & ~missed).sum()} called otherwise, {missed.sum()} not called"
        ),
        f"{label}: other lipids called a glycosphingolipid": share(others["lipid"] != ""),
    }


def massbank(folder: Path, scratch: Path) -> str:
    with scratch.open("w", encoding="utf-8") as file:
        for path in sorted(folder.glob("MSBNK-*.txt")):
            head, _, peaks = path.read_text(encoding="utf-8").partition("PK$PEAK: m/z int. rel.int.")
            values = dict(re.findall(r"(PRECURSOR_M/Z|ION_MODE) (\S+)", head))
            file.write(f"BEGIN IONS\nPEPMASS={values['PRECURSOR_M/Z']}\nIONMODE={values['ION_MODE']}")
            file.write(f"{peaks.replace('//', '')}END IONS\n")
    return share(match_gsl(scratch)["lipid"] == "Hex2Cer 26:1;O2")


def whole_spectrum_cosine(query: Spectrum, reference: Spectrum, shift: float) -> float:
    """As the score of the two stages, but with every peak of the reference moved alike."""
    close = np.abs(reference.mz[:, None] + shift - query.mz) <= TOLERANCE
    seen = (close * query.intensity).max(axis=1)
    return np.sqrt(reference.intensity * seen).sum() / np.sqrt(
        reference.intensity.sum() * query.intensity.sum()
    )


def gm2_strategies() -> dict[str, float]:
    spectra, references = EXAMPLES / "simulated_gsl.mgf", EXAMPLES / "simulated_gsl_references.mgf"
    query = next(s for s in read_spectra(spectra) if s.title == "simulated GM2 38:1")
    reference = next(s for s in read_spectra(references) if s.title == "GM2 36:1;O2")
    return {
        "nothing shifted": whole_spectrum_cosine(query, reference, 0.0),
        "everything shifted": whole_spectrum_cosine(
            query, reference, query.precursor_mz - reference.precursor_mz
        ),
        "two stages": match_gsl(spectra, references).set_index("title")["score"][query.title],
    }


def measure(data: Path) -> dict[str, str]:
    folder, figures = data / "spectra", {}
    kidney, brain = labelled(folder, "kidney"), labelled(folder, "brain")
    spectra = {s.title: s for s in read_spectra([folder / "kidney.mgf", folder / "brain.mgf"])}
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary) / "spectra.mgf"
        text = "".join(mgf_text(spectra[title], kidney["name"][title]) for title in REFERENCES)
        scratch.write_text(text, encoding="utf-8")
        referenced = labelled(folder, "kidney", scratch).drop(list(REFERENCES))
        for label, table in (
            ("Kidney, no references", kidney),
            ("Kidney, with a Hex2Cer and a Hex3Cer reference", referenced),
        ):
            neutral = table[table["truth"].str.match("Hex[23]Cer")]
            figures[f"{label}: Hex2Cer and Hex3Cer right"] = share(neutral["lipid"] == neutral["truth"])
            figures |= tissue_figures(table, label)
        figures |= tissue_figures(brain, "Brain, no references")
        figures["The positive-mode ganglioside spectrum is called"] = (brain["lipid"] + " " + brain["ion"])[
            "brain_141"
        ]
        both = pd.concat([kidney, brain]).query("chains != '' and truth != ''")
        stated = both["name"].map(lambda name: parse(name).chains[0].text)
        figures["Both tissues: a base that is named is the annotated one"] = share(
            both["chains"].str.split("/").str[0] == stated
        )
        figures["LacCer 18:1;O2/8:0 from MassBank, as four ions: right"] = massbank(folder, scratch)
        decoys = (mgf_text(s, precursor_shift=shift) for s in spectra.values() for shift in DECOY_SHIFTS)
        scratch.write_text("".join(decoys), encoding="utf-8")
        figures["Both tissues, precursors moved by one or two CH2: still called"] = share(
            match_gsl(scratch)["lipid"] != ""
        )
    for strategy, score in gm2_strategies().items():
        figures[f"Score of a simulated GM2 38:1 against a 36:1 reference: {strategy}"] = f"{score:.2f}"
    return figures
