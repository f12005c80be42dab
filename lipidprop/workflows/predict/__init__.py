"""Lipids to RT and CCS."""
