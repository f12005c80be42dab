"""Figures, and what their dots say when they are pointed at."""
