"""Concentrations from lipid class separations, by the method of LipidQuant."""
