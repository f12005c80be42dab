"""Adducts, isotopes, fragments and mass tolerances."""
