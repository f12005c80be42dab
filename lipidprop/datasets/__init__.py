"""The public measurements: a manifest of them, and the code that makes the training and benchmark folders."""
