"""Candidate annotations to ranks and verdicts."""
