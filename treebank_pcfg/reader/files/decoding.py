"""From bytes to lines. A byte that cannot be decoded is marked, and the caller decides whether it matters."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from treebank_pcfg.errors import InputError, log

UNDECODED = re.compile("[\ud800-\udfff]")
_MARK = "treebank_pcfg.mark"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# Text said to be Latin-1 often holds Windows-1252's quotes, and never means Latin-1's control codes.
_WESTERN_NAMES = ("iso8859-1", "cp1252")
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def _mark(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error(_MARK, _mark)


def check_encoding(name: str) -> str:
    """Return an encoding's standard name."""
    try:
        b"\0\0\0\0".decode(name, _MARK)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; common ones are utf-8, latin-1 and utf-16") from None


def undecoded_cause(text: str, encoding: str | None) -> str | None:
    """Describe the first byte of ``text`` that could not be decoded, if there is one."""
    found = UNDECODED.search(text)
    if not found:
        return None
    byte = f"byte 0x{ord(found[0]) & 0xFF:02X}"
    if encoding:
        return f"{byte} is not valid {encoding}; name the right encoding with --encoding"
    return f"{byte} is not valid UTF-8 and could be in several encodings; name one, as in --encoding latin-1"


def decode_lines(chunks: Iterable[bytes], name: str, encoding: str | None, longest: int) -> Iterator[str]:
    """Yield lines without their ends as they arrive. One over ``longest`` is cut to ``longest + 1``."""
    rest, skipping = "", False
    for text in _unify_line_ends(decode(chunks, name, encoding)):
        if skipping:
            _, end, text = text.partition("\n")
            skipping = not end
        *lines, last = text.split("\n")
        if lines:
            lines[0], rest = rest + lines[0], ""
            if "\ufeff" in lines[0] or "\ufeff" in text:  # files that were joined keep their marks
                lines = [line.lstrip("\ufeff") for line in lines]
            yield from lines
        rest += last
        if len(rest) > longest + 1:
            yield rest[: longest + 1]
            rest, skipping = "", True
    if rest := rest.lstrip("\ufeff").rstrip("\x1a"):
        yield rest


def decode_again(lines: Iterable[str], encoding: str) -> Iterator[str]:
    """Read in ``encoding`` those lines that were taken for UTF-8 and mostly are not."""
    codec = check_encoding(encoding)
    for line in lines:
        marks = 0 if line.isascii() else len(UNDECODED.findall(line))
        if marks and 2 * marks >= len(line) - len(line.encode("ascii", "ignore")):
            with suppress(UnicodeError):  # the marks then stay, and are reported
                line = _decoder(codec)(line.encode("utf-8", "surrogateescape"), True)
        yield line


def decode(chunks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """Yield a file's text in chunks, with its line ends and byte-order mark as they are."""
    chunks, named = iter(chunks), check_encoding(encoding) if encoding else None
    start = b""
    while len(start) < 4 and b"\n" not in start and (chunk := next(chunks, b"")):
        start += chunk
    codec = _evident_encoding(start) or named or "utf-8"
    decoder = _decoder({"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(codec, codec))
    unchecked = not codec.startswith("utf")
    try:
        for chunk in chain([start], chunks):
            if unchecked and not chunk.isascii():
                unchecked = False
                if _is_utf8(chunk):
                    log.warning(
                        "%s looks like UTF-8, but is read as %s because of --encoding", name, encoding
                    )
            yield decoder(chunk, False)
        yield decoder(b"", True)
    except UnicodeError as error:
        raise InputError(f"cannot be read as {codec} ({error}); check --encoding", name) from None


def _evident_encoding(start: bytes) -> str | None:
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return codec
    even, odd = start[0:512:2], start[1:512:2]
    for codec, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) / 4 + 10 * low.count(0):
            return codec
    return None


def _decoder(codec: str) -> Callable[[bytes, bool], str]:
    if codec in _WESTERN_NAMES:
        return lambda data, _: codecs.charmap_decode(data, "strict", _WESTERN)[0]
    return codecs.getincrementaldecoder(codec)(_MARK).decode


def _is_utf8(chunk: bytes) -> bool:
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(chunk).isascii()
    except UnicodeDecodeError:
        return False


def _unify_line_ends(texts: Iterable[str]) -> Iterator[str]:
    held = ""  # carriage returns that a line feed may yet follow
    for text in texts:
        text = held + text
        held = "\r" * (text.endswith("\r") + text.endswith("\r\r"))
        text = text.removesuffix(held)
        yield re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
    yield "\n" * len(held)
