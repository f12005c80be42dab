"""The Gaussian process behind every calibration."""
