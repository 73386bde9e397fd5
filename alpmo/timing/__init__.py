"""The instance as compiled kernels see it, and exact landing times for a given sequence."""
