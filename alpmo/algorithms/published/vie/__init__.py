"""Descent with restarts, after Vié, Zufferey and Leus."""
