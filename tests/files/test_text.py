import codecs

import pytest

from alpmo.errors import InputError
from alpmo.files.text import read_text

TEXT = "name: Zürich €\nsize: 3\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, mark, encoding, line_end):
    (tmp_path / "a").write_bytes(mark + TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_guessed_code_page_is_announced_and_a_given_one_is_used(tmp_path, caplog):
    (tmp_path / "a").write_bytes("Plzeň".encode("cp1250"))
    assert read_text(tmp_path / "a", "cp1250") == "Plzeň"
    assert not caplog.text
    read_text(tmp_path / "a")
    assert "Windows-1252" in caplog.text


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    (tmp_path / "a").write_bytes("Plzeň Košice ".encode() + "Köln".encode("cp1252"))
    assert read_text(tmp_path / "a") == "Plzeň Košice Köln"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a text file"),
        (codecs.BOM_UTF16_LE + b"a\0b", {}, "not valid utf-16"),
        (b"a", {"encoding": "klingon"}, "unknown encoding"),
        (b"a" * (2**20 + 1), {"max_bytes": 2**20}, "limit of 1 MB"),
    ],
    ids=["binary", "cut", "encoding", "large"],
)
def test_refusals_name_the_cause(tmp_path, content, options, cause):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a", **options)
