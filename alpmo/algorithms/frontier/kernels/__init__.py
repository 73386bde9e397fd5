"""The kernels of `frontier`: local search on plans, which are timed landing sequences."""
