"""Text is UTF-8 unless its encoding is named."""

import codecs
from pathlib import Path

import numpy as np
import pytest

from cde.errors import InputError
from table_files import read, with_column

PLACES = ["Genève", "Zürich"]
TEXT = with_column("place", PLACES * 9)


@pytest.mark.parametrize(
    ("named", "mark", "codec", "words"),
    [
        (None, b"", "utf-8", PLACES),
        (None, codecs.BOM_UTF8, "utf-8", PLACES),
        ("utf-8-sig", codecs.BOM_UTF8, "utf-8", PLACES),
        ("utf-8-sig", b"", "utf-8", PLACES),
        ("UTF-16", codecs.BOM_UTF16_LE, "utf-16-le", PLACES),
        ("utf-16", codecs.BOM_UTF16_BE, "utf-16-be", PLACES),
        ("utf-16-be", b"", "utf-16-be", PLACES),
        ("utf-32", codecs.BOM_UTF32_LE, "utf-32-le", PLACES),
        ("cp1252", b"", "cp1252", PLACES),
        ("mac_roman", b"", "mac_roman", PLACES),
        ("cp1250", b"", "cp1250", ["Łódź", "Plzeň"]),
        ("cp1251", b"", "cp1251", ["большой город", "маленькая деревня"]),
        ("gbk", b"", "gbk", ["北京市朝阳区", "上海市浦东新区"]),
        ("cp932", b"", "cp932", ["東京都のみなさん", "大阪府のお店"]),
    ],
)
def test_a_file_is_written_back_with_its_own_encoding_and_mark(named, mark, codec, words):
    text = with_column("place", words * 9)
    table, schema, _ = read(mark + text.encode(codec), named)
    assert (table.names, schema.columns[1].categories) == (["x", "place"], sorted(words))
    table.sheet.write(Path("copy"), {0: (np.array([1]), ["9.5"])})
    assert Path("copy").read_bytes() == mark + text.replace("0.5", "9.5", 1).encode(codec)


@pytest.mark.parametrize(
    ("content", "named", "message"),
    [
        (TEXT.encode("cp1252"), None, "line 2 is not valid utf-8.*--encoding cp1252.*`encoding: cp1252`"),
        (TEXT.replace("\n", "\r").encode("mac_roman"), None, "line 2 is not valid utf-8"),
        (codecs.BOM_UTF8 + TEXT.encode() + b"\xe9", None, "line 20 is not valid utf-8"),
        (TEXT.encode("utf-16"), None, "line 1 .* mark of utf-16.*--encoding utf-16 "),
        (TEXT.encode("utf-16"), "cp1252", "--encoding utf-16 "),
        (TEXT.encode("utf-32"), "utf-16", "--encoding utf-32 "),
        (TEXT.encode("utf-8-sig"), "cp1252", "--encoding utf-8 "),
        (TEXT.encode("utf-16-le"), None, "line 2 .*--encoding utf-16-le"),
        ("x\n1\n".encode("utf-16-le"), None, "line 1 has a NUL byte.*--encoding utf-16-le"),
        (b"x\n1\n\x81\n", "cp1252", "line 3 is not valid cp1252.*--encoding cp1250"),
        (TEXT, "klingon", "'klingon' is not the name of a text encoding"),
        (TEXT, "hex", "'hex' is not the name of a text encoding"),
    ],
    ids=lambda one: ascii(one)[:20],
)
def test_any_other_file_stops_with_its_line_and_the_option_to_pass(content, named, message):
    with pytest.raises(InputError, match=message):
        read(content, named)


def test_a_character_that_the_encoding_lacks_is_refused_in_writing():
    table, _, _ = read(TEXT.encode("cp1252"), "cp1252")
    with pytest.raises(InputError, match="'Ł' cannot be written in cp1252"):
        table.sheet.write(Path("copy"), {1: (np.array([1]), ["Łeba"])})
