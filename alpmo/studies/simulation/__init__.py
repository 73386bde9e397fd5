"""Simulations: policies compared on rolling-horizon arrivals under wind."""
