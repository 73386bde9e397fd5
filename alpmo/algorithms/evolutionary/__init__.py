"""NSGA-II, MOPSO and the other population methods, on pymoo."""
