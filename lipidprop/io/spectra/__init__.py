"""Spectra and spectral libraries."""
