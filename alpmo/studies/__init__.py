"""Experiments that a config describes: campaigns, tunings and simulations."""
