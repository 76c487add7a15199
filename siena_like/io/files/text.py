"""From a path to bytes, and from bytes to text, whatever program saved them."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from siena_like.errors import DataError
from siena_like.io.files.notes import Place
from siena_like.messages import some

FilePath = str | PathLike[str]

MAX_FILE_BYTES = 2**31

_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_FOREIGN_WORD = re.compile(r"(?<![A-Za-z])[A-Za-z]*+(?:[^\x00-\x7f][A-Za-z]*+)+")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_PUNCTUATION = re.compile("^[\u2018\u201c]|[\xa0\xb0\u2013\u2014\u2019\u201d\u2026\u20ac]")


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | PathLike):
        raise DataError(f"Expected the path of a file, not a {type(path).__name__}.")
    return Path(path).expanduser()


def read_bytes(path: FilePath) -> bytes:
    """A file's content, unpacked if it is compressed with gzip, bzip2 or xz."""
    file, place = as_path(path), Place(str(path))
    try:
        if file.is_dir():
            raise place.error("this is a folder. Name a file in it.")
        if file.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(place)
        content = file.read_bytes()
    except DataError:
        raise
    except FileNotFoundError:
        raise place.error(f"there is no such file (looked in {file.absolute().parent}).") from None
    except (OSError, ValueError) as error:
        raise place.error(f"the file cannot be opened ({error}).") from None
    for magic, opener in _OPENERS.items():
        if content.startswith(magic):
            return _unpack(opener(io.BytesIO(content)), place)
    return content


def _unpack(stream: io.BufferedIOBase, place: Place) -> bytes:
    unpacked = io.BytesIO()
    try:
        while chunk := stream.read(2**24):
            if unpacked.write(chunk) and unpacked.tell() > MAX_FILE_BYTES:
                raise _too_large(place)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise place.error(f"the compressed file is damaged or cut short ({error}).") from None
    return unpacked.getvalue()


def _too_large(place: Place) -> DataError:
    return place.error(
        f"the file holds more than the limit of {MAX_FILE_BYTES:,} bytes. "
        "Save a large network as an edge list, one file per wave."
    )


def decode(content: bytes, place: Place, encoding: str | None = None) -> str:
    """Text with \\n line ends, composed accents, and no byte-order mark or code fence."""
    is_given = encoding is not None
    declared = encoding or _marked_encoding(content) or _xml_encoding(content)
    try:
        text = content.decode(declared or "utf-8")
        place.note(f"text in {declared or 'utf-8'}")
    except (LookupError, TypeError):
        raise place.error(f"encoding={declared!r} is not an encoding that Python knows.") from None
    except ValueError as error:
        if declared:
            advice = "Name another, or none to have it guessed." if is_given else "Set encoding=."
            raise place.error(f"the file is not {declared} text ({error}). {advice}") from None
        text = _decode_legacy(content, place)
    if len(_CONTROL.findall(text, 0, 10_000)) > 2:
        raise place.error("this is not text, nor a kind of file that can be read.")
    # \x1a is the end-of-file mark of DOS, which old Siena files still carry.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    text = unicodedata.normalize("NFC", text.replace("\x00", ""))
    if re.match(r"\s*```", text):
        text = re.sub(r"(?m)^```.*$", "", text)
    if not text or text.isspace():
        raise place.error("the file is empty.")
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def _xml_encoding(content: bytes) -> str | None:
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    return declared[1].decode() if declared and b"16" not in declared[1] else None


def _decode_legacy(content: bytes, place: Place) -> str:
    """Decode with the first code page under which the words look like words.

    Statistical detectors need running text; a data file may hold one accented name.
    """
    rivals: list[str] = []
    escaped = content.decode("utf-8", "surrogateescape")
    mixed = _ESCAPED_BYTE.sub(lambda m: _western(bytes([ord(m[0]) - 0xDC00])), escaped)
    if not _ESCAPED_BYTE.sub("", escaped).isascii() and _share(mixed, _is_latin) == 1:
        name, text = "UTF-8 with stray cp1252 bytes", mixed
    else:
        readings = {"cp1252": _western(content)}
        shares = {"cp1252": 0.0}
        for encoding, is_word in _CODE_PAGES:
            with suppress(UnicodeDecodeError):
                readings[encoding] = content.decode(encoding)
                shares[encoding] = _share(readings[encoding], is_word)
        name, *rivals = (name for name in shares if shares[name] >= max(shares.values()) - 0.1)
        text = readings[name]
        rivals = [rival for rival in rivals if readings[rival] != text][:2]
    example = "".join(f' or encoding="{rival}"' for rival in rivals).removeprefix(" or ")
    place.warn(
        f"the file is not UTF-8 and was read as {name}, giving {some(_foreign_words(text), 3)}. "
        f"If that is garbled, set {example or 'encoding='}."
    )
    return text


def _western(content: bytes) -> str:
    return content.decode("cp1252", "backslashreplace")


def _foreign_words(text: str) -> list[str]:
    return list(dict.fromkeys(_FOREIGN_WORD.findall(text)))


def _share(text: str, is_word: Callable[[str], bool]) -> float:
    words = [_PUNCTUATION.sub("", word) for word in _foreign_words(text)[:500]]
    return sum(word.isascii() or is_word(word) for word in words) / max(len(words), 1)


def _has_usual_case(word: str) -> bool:
    return word.isupper() or all(c.islower() or c.isascii() for c in word[1:])


def _is_latin(word: str) -> bool:
    plain = sum(c.isascii() for c in word)
    in_script = re.fullmatch("[A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u017f]+", word)
    return bool(in_script) and _has_usual_case(word) and (len(word) == 1 or 4 * plain >= len(word))


def _is_cyrillic(word: str) -> bool:
    return bool(re.fullmatch("[\u0401\u0404-\u0407\u0410-\u0457]+", word)) and _has_usual_case(word)


def _in_common_characters(script: str, encoding: str) -> Callable[[str], bool]:
    def is_word(word: str) -> bool:
        letters = [c for c in word if not c.isascii()]
        return all(re.match(script, c) and len(c.encode(encoding, "ignore")) == 2 for c in letters)

    return is_word


_CODE_PAGES: tuple[tuple[str, Callable[[str], bool]], ...] = (
    ("cp1252", _is_latin),
    ("cp1250", _is_latin),
    ("mac_roman", _is_latin),
    ("cp1251", _is_cyrillic),
    ("cp949", _in_common_characters("[\uac00-\ud7a3]", "euc_kr")),
    ("gbk", _in_common_characters("[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]", "gb2312")),
    ("cp932", _in_common_characters("[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]", "shift_jis")),
    ("big5", _in_common_characters("[\u3000-\u303f\u4e00-\u9fff]", "big5")),
)
