"""Structures to descriptors."""
