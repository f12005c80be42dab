"""The product ions of MRM lists, against measured spectra and a published method."""

from pathlib import Path

import pandas as pd

from lipidprop.chem.ions.ion_choice import adduct_at
from lipidprop.chem.ions.transitions import fragmentation
from lipidprop.chem.names.reader import parse, resolve_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.files import read_spectra

SPECTRUM_TOLERANCE = 0.02
METHOD_TOLERANCE = 0.35  # half a quadrupole's peak width


def in_spectra(data: Path) -> list[bool]:
    """For each product listed for an annotated lipid, whether its spectrum has a peak there."""
    seen = []
    for tissue in ("kidney", "brain"):
        labels = pd.read_csv(data / "spectra" / f"{tissue}_labels.csv", index_col="title")
        for spectrum in read_spectra(data / "spectra" / f"{tissue}.mgf"):
            name, adduct = labels.loc[spectrum.title, ["name", "adduct"]]
            try:
                found = fragmentation(parse(name), resolve_adduct(parse(name), adduct))
            except LipidpropError:
                continue
            products = [product for product in found.monitored if product != found.precursor]
            seen += [abs(spectrum.mz - product.mz).min() < SPECTRUM_TOLERANCE for product in products]
    return seen


def in_method(data: Path) -> list[bool]:
    """For each transition of a published method, whether lipidprop lists it too."""
    method = pd.read_csv(data / "formats" / "skyline" / "transitions_mrm_whiley.csv")
    agree = []
    for name, precursor, product in method[["Precursor Name", "Precursor Mz", "Product Mz"]].to_numpy():
        lipid = parse(name)
        if ion := adduct_at(lipid.lipid_class, lipid.mass, precursor):
            listed = fragmentation(lipid, ion).monitored
            agree.append(any(abs(ours.mz - product) < METHOD_TOLERANCE for ours in listed))
    return agree


def measure(data: Path) -> dict[str, str]:
    hits = {
        f"Listed products that the lipid's spectrum shows, within {SPECTRUM_TOLERANCE} Da": in_spectra(data),
        "Transitions of a published method that lipidprop lists too": in_method(data),
    }
    return {label: f"{sum(found):,} of {len(found):,}" for label, found in hits.items()}
