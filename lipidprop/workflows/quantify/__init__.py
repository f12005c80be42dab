"""Concentrations by internal standards, from features with an m/z or from named peak areas."""
