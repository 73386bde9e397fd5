import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

# No test may download an instance.
os.environ.setdefault("ALPMO_OFFLINE", "1")

# A shell's background job ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Compiling kernels and drawing figures make many small objects, and collecting often is slow.
gc.set_threshold(50_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50)
settings.load_profile("seeded")


def pytest_sessionfinish():
    gc.freeze()  # pytest's last collections would go through all that the compiler left behind.


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference values, which is not part of the repository."""
    folder = Path(os.environ.get("ALPMO_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs the public data: point ALPMO_SHARED at the shared folder")
    return folder.resolve()
