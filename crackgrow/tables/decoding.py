"""Reads a user's file as text, whatever its encoding and line endings."""

import os
import re
import stat
from pathlib import Path

import chardet

from crackgrow.errors import InputError

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Each further code page, and Big5 above all, draws Western tables with a µ or a ° away from their own.
_ENCODINGS = (*_UNICODE, "cp1252", "cp949", "cp932", "gb18030")
_FOREIGN = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file (save it as xlsx or CSV)",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy file",
    b"\x1f\x8b": "a compressed file",
    b"%PDF-": "a PDF file",
    b"{\\rtf": "a rich-text file",
}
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


def _is_binary(text: str) -> bool:
    """Looks all through the file, as a recorder's binary samples often follow a long header in text."""
    starts = range(0, len(text), max(len(text) // 16, _WINDOW))
    windows = [text[-_WINDOW // 16 :], *(text[start : start + _WINDOW] for start in starts)]
    return any(len(_NOT_TEXT.findall(window)) > max(len(window) / 50, len(text) > _WINDOW) for window in windows)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """The text of a file, with line feeds for line endings."""
    for signature, kind in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this is {kind}, not a text file")
    encoding = encoding or chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)["encoding"]
    try:
        text = data.decode(encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"encoding: '{str(encoding)[:40]}' is not known; write it as in \"cp1251\"") from None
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
