"""Other solvers on the instances that `check_benchmark.py` reads. They need the extra `bench`."""
