import http.server
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import alpmo
from alpmo.instances import catalogue

NUMBERS = "2 0\n0 10 20 90 1 2\n99999 3\n0 12 25 95 1 2\n4 99999\n"
REWRAPPED = "\r\n".join(NUMBERS.replace("90", "90.00").split())
ALTERED = NUMBERS.replace("95", "96")


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A loopback server that stands in for OR-Library, and an empty cache."""
    state = SimpleNamespace(reply=REWRAPPED, status=200, requests=[], cache=tmp_path / "cache")

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            if state.status:
                self.send_response(state.status)
                self.end_headers()
                self.wfile.write(state.reply.encode())

        def log_message(self, *_):
            pass

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    entry = catalogue.Listing(2, catalogue.checksum(NUMBERS, Path("numbers")))
    monkeypatch.setitem(catalogue.ORLIB, "airland1", entry)
    monkeypatch.setattr(catalogue, "ORLIB_URL", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setattr(catalogue.platformdirs, "user_cache_path", lambda *_, **__: state.cache)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("ALPMO_DATA", raising=False)
    monkeypatch.delenv("ALPMO_OFFLINE", raising=False)
    yield state
    server.shutdown()
    server.server_close()


def test_downloads_once_whatever_the_white_space(site):
    assert alpmo.read("airland1").name == "airland1"
    assert alpmo.read("airland1", runways=2).latest.tolist() == [90, 95]
    assert site.requests == ["/airland1.txt"]
    assert catalogue.whereabouts("airland1") == "cached"


@pytest.mark.parametrize(
    ("status", "reply"),
    [(200, ALTERED), (200, NUMBERS[:20]), (200, "<html>Log in</html>"), (404, ""), (0, "")],
    ids=["altered", "cut", "portal", "missing", "dropped"],
)
def test_a_failed_download_keeps_nothing_and_says_what_to_put_where(site, status, reply):
    site.status, site.reply = status, reply
    with pytest.raises(alpmo.InputError) as error:
        alpmo.read("airland1")
    assert f"airland1.txt as {site.cache / 'airland1.txt'}" in str(error.value)
    assert "ALPMO_DATA" in str(error.value)
    assert not site.cache.exists()


def test_offline_asks_no_server(site, monkeypatch):
    monkeypatch.setenv("ALPMO_OFFLINE", "1")
    with pytest.raises(alpmo.InputError, match="ALPMO_OFFLINE is set"):
        alpmo.read("airland1")
    assert not site.requests


def test_a_damaged_cache_is_replaced(site):
    site.cache.mkdir()
    (site.cache / "airland1.txt").write_text(ALTERED)
    assert alpmo.read("airland1").latest[1] == 95
    assert "96" not in (site.cache / "airland1.txt").read_text()


def test_a_cache_that_cannot_be_written_costs_only_a_warning(site, caplog):
    site.cache.write_text("a file in the way")
    assert len(alpmo.read("airland1")) == 2
    assert "Could not keep" in caplog.text


def test_the_data_folder_comes_first_and_is_verified(site, tmp_path, monkeypatch):
    monkeypatch.setenv("ALPMO_DATA", str(tmp_path))
    (tmp_path / "airland1.txt").write_text(NUMBERS)
    assert len(alpmo.read("airland1")) == 2
    (tmp_path / "airland1.txt").write_text(ALTERED)
    with pytest.raises(alpmo.InputError, match="not those of OR-Library's airland1"):
        alpmo.read("airland1")
    assert not site.requests


def test_the_checksums_are_those_of_the_public_files(shared, monkeypatch):
    monkeypatch.setenv("ALPMO_OFFLINE", "1")
    monkeypatch.setenv("ALPMO_DATA", str(shared / "data"))
    for name, entry in catalogue.CATALOGUE.items():
        assert len(alpmo.read(name)) == entry.aircraft
