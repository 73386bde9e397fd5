"""Tunings: a designed experiment on one algorithm's parameters."""
