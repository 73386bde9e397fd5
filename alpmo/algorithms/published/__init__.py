"""Single-objective methods from the literature, a folder for each paper."""
