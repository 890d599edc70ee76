"""Bytes to text, in whatever encoding a file was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from mcnd.errors import InputError
from mcnd.io.limits import MAX_FILE_BYTES
from mcnd.io.problems import Problems, quoted
from mcnd.io.tables.cells import tidy

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FALLBACK = "cp1252"
_STRAY = re.compile("[\udc80-\udcff]")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20:,} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_text(path: Path, encoding: str | None, problems: Problems) -> str:
    """The file's text with `\\n` line ends. `encoding` applies where the file does not show one."""
    text = _decode(read_bytes(path), path, encoding, problems)
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    # Ctrl-Z ends files from old Windows programs.
    return tidy(text).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(raw: bytes, path: Path, encoding: str | None, problems: Problems) -> str:
    evident = _evident_encoding(raw)
    try:
        return raw.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        if evident:
            raise InputError(f"{path}: damaged {evident} text at byte {error.start}") from None
    try:
        text = raw.decode(encoding) if encoding else _decode_western(raw)
    except LookupError:
        raise InputError(f"there is no text encoding {quoted(str(encoding))}") from None
    except UnicodeError:
        raise InputError(
            f"{path}: neither UTF-8 nor {encoding or _FALLBACK}; "
            "save it as UTF-8, or name its code page with --encoding"
        ) from None
    if encoding is None and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        problems.warn(
            "files in a code page",
            str(path),
            None,
            f"not UTF-8, so read as Windows-1252; if {quoted(word[0])} looks wrong, "
            "name the code page with --encoding",
        )
    return text


def _decode_western(raw: bytes) -> str:
    """Windows-1252, unless the file is UTF-8 but for a few letters pasted in."""
    text = raw.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(_BEYOND_ASCII.findall(text)) < 2 * strays:
        return raw.decode(_FALLBACK)
    return _STRAY.sub(lambda byte: byte[0].encode(errors="surrogateescape").decode(_FALLBACK), text)


def _evident_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    head = raw[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
