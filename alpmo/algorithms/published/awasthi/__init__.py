"""Simulated annealing, after Awasthi, Kramer and Lässig (2013)."""
