"""Scheduled MRM: transition lists, their load, and the check of the peaks that they found."""
