"""Glycosphingolipids from MS/MS spectra, by the two-stage matching of Bailey et al."""
