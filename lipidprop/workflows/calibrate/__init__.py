"""Standards to a calibration."""
