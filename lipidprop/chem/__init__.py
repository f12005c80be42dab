"""Lipids, their names, structures, glycans, adducts and isotopes."""
