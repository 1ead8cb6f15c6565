"""Reads a user's file as text, whatever its encoding and line endings."""

import codecs
import os
import re
import stat
from pathlib import Path

from crackgrow.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file (save it as xlsx or CSV)",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy file",
    b"\x1f\x8b": "a compressed file",
    b"%PDF-": "a PDF file",
    b"{\\rtf": "a rich-text file",
}
_SIGNS = "µ°º²³·½±×–—‘’“”€№…\xa0"
# What ordinary text looks like in each code page. A wrong one turns a unit such as µm into something else.
_ORDINARY = {
    "cp1252": rf"(?<![^\x00-\x7f])[À-ÿŒœŠšŽž{_SIGNS}]{{1,2}}(?![^\x00-\x7f])",
    "cp1251": rf"(?<![A-Za-zА-яЁё])[А-яЁё]{{2,}}(?![A-Za-zА-яЁё])|[{_SIGNS}]",
}
_CORE_SETS = {"cp949": "euc_kr", "cp932": "shift_jis", "gb18030": "gb2312", "cp950": "big5"}
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE = 1 << 16
_WINDOW = 4096
# Control characters. NUL may pad a text, but not as it does the bytes of a round number.
_NOT_TEXT = re.compile("[\x01-\x08\x0e-\x1a\x1c-\x1f]|\x00[^\x00-\x7f]|[^\x00-\x20]\x00{1,7}(?=[^\x00-\x20,;|])")


def _without_waiting(path: str, flags: int) -> int:
    """Opens a file so that a pipe that nothing writes to reads as empty, and does not hang."""
    if not hasattr(os, "O_NONBLOCK"):
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def read_bytes(path: Path, limit: int) -> bytes:
    """The contents of an ordinary file or a pipe of at most `limit` bytes."""
    too_large = InputError(f"{path}: the file is larger than the limit of {limit >> 20} MiB")
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode) and not stat.S_ISFIFO(status.st_mode):
            raise InputError(f"{path}: this is not an ordinary file")
        if status.st_size > limit:
            raise too_large
        with open(path, "rb", opener=_without_waiting) as file:
            data = file.read() if status.st_size else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise too_large
    return data


def _ordinary_bytes(sample: bytes, encoding: str) -> int:
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return -1
    if encoding in _ORDINARY:
        return sum(map(len, re.findall(_ORDINARY[encoding], text)))
    core = [character.encode(_CORE_SETS[encoding], "ignore") for character in re.findall(r"[^\x00-\x7f]", text)]
    # Korean and Chinese share their byte ranges, but engineers' Korean holds no Chinese characters and no box
    # drawing (0xA6). Only the commonest half of Big5 counts.
    usual = {"cp949": lambda pair: 0xA6 != pair[0] < 0xCA, "cp950": lambda pair: pair[0] < 0xC7}.get(encoding, bool)
    unit_signs = len(re.findall("μ[mε]|[㎀-㏟]|√[(mi]|[Δσ][A-Za-zσ]", text))
    return unit_signs + sum(1 + (pair[1] > 127) for pair in core if len(pair) == 2 and usual(pair))


def _legacy(data: bytes) -> str:
    sample = b"\n".join(re.findall(rb"(?m)^[\x00-\x09\x0b-\x7f]*+[\x80-\xff].*", data[:_SAMPLE])) or data[-_SAMPLE:]
    escaped = sample.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", escaped))
    if len(re.findall("[^\x00-\x7f]", escaped)) > 2 * strays or data.startswith(codecs.BOM_UTF8):
        return data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    scores = {encoding: _ordinary_bytes(sample, encoding) for encoding in (*_ORDINARY, *_CORE_SETS)}
    best = [encoding for encoding, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and best[0] not in ("cp1252", "cp949"):
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=best).best():
            best = [match.encoding]
    return data.decode(best[0], "replace")


def _is_binary(text: str) -> bool:
    """Looks all through the file, as a recorder's binary samples often follow a long header in text."""
    starts = range(0, len(text), max(len(text) // 16, _WINDOW))
    windows = [text[-_WINDOW // 16 :], *(text[start : start + _WINDOW] for start in starts)]
    return any(len(_NOT_TEXT.findall(window)) > max(len(window) / 50, len(text) > _WINDOW) for window in windows)


def decode(data: bytes, path: Path) -> str:
    """The text of a file, with line feeds for line endings."""
    for signature, kind in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this is {kind}, not a text file")
    head = data[:4096]
    wide = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if not wide and high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 10:
            wide = encoding
    try:
        text = data.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"{path}: the file is damaged or cut short: it is not valid {wide.upper()}") from None
        text = _legacy(data)
    # Fixed-width exports pad with NUL, and DOS programs end with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _is_binary(text):
        raise InputError(f"{path}: this is a binary file, not a text file; export its numbers as text or xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def without_fence(text: str) -> str:
    """The text without the Markdown code fence that may have been copied with it. Line numbers are kept."""
    opening = re.match(r"\s*```\w*[ \t]*\n", text[:200])
    if opening and text[-200:].rstrip().endswith("```"):
        return "\n" * opening[0].count("\n") + text[opening.end() :].rstrip().removesuffix("```")
    return text
