"""Unnamed features to lipids, with an error rate, and to the anchors that calibrate their run."""
