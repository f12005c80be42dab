"""Lipids to SMILES, and SMILES to lipids."""
