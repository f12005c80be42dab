"""Features of a lipid class separation, identified by m/z as in LipidQuant."""
