"""Dispatching rules and their local search, after Zhang, Zhao, Yang and Hu (2020)."""
