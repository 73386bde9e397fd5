"""Multi-objective experiments on the aircraft landing problem.

The names in ``__all__`` and in ``alpmo.plots`` are the public interface; the rest is internal.
"""

import lazy_loader

# The names are listed in __init__.pyi, where editors and type checkers see them. Each is loaded on
# first use, so that `alpmo --help` imports neither NumPy nor numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
