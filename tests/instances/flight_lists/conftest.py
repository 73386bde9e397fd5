import pytest

from alpmo.instances.flight_lists.options import ListOptions
from alpmo.instances.flight_lists.reader import read_list


@pytest.fixture
def read(tmp_path):
    """Save text as a list and read it."""

    def _read(text, saved_as="utf-8", **options):
        path = tmp_path / "list.csv"
        path.write_bytes(text.encode(saved_as))
        return read_list(path, ListOptions(**options))

    return _read
