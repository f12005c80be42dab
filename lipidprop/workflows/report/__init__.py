"""Results to figures and a report."""
