"""Figures, drawn with Matplotlib in a style fit for journals."""
