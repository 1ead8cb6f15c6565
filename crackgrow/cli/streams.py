"""Standard output for the result, and standard error for all else."""

import codecs
import errno
import io
import json
import os
import sys
import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TextIO

from crackgrow.display.text import printable

_SPELLED = {
    **{"Δ": "d", "σ": "sigma", "ρ": "rho", "χ": "chi", "λ": "lambda", "μ": "u", "µ": "u", "√": "*sqrt "},
    **{"≥": ">=", "≤": "<=", "±": "+/-", "×": "x", "·": "*", "°": " deg", "−": "-", "→": "->", "…": "...", "─": "-"},
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Stands in for letters that the terminal's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    plain = (_SPELLED.get(c) or unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() for c in letters)
    return "".join(each or "?" for each in plain), error.end


def prepare() -> None:
    """Makes both streams take any text, and Python's warnings one line each."""
    codecs.register_error("crackgrow", _spell)
    # An unbuffered stream (python -u) takes a short write, as on a full disk, for a whole one.
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), sys.stdout.encoding)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="crackgrow")
    warnings.showwarning = lambda message, *_, **__: warn(str(message))


def _abandon(stream: TextIO | None) -> None:
    """Drops what a broken stream still holds, which Python would otherwise complain of as it exits."""
    with suppress(AttributeError, OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # type: ignore[union-attr]


def show(text: str) -> None:
    """Writes the result."""
    try:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        _abandon(sys.stdout)
        raise OSError(error.errno, f"standard output: cannot be written ({error.strerror})") from error


def finish() -> None:
    """Whatever is still unwritten has failed once already, as help does into a closed pipe."""
    with suppress(OSError):
        show("")


def _json(data: Any) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def show_json(data: Any) -> None:
    """Writes the result as strict JSON, in ASCII."""
    show(_json(data))


def show_long_json(data: dict[str, Any], key: str, blocks: Iterable[list[Any]]) -> None:
    """The same text as if `data[key]` held the items of all the blocks, none of which is empty."""
    opening, closing = f'\n  "{key}": [', "\n  ]"
    before, after = _json(data | {key: []}).split(f"{opening}]")
    show(before + opening)
    for index, block in enumerate(blocks):
        show("," * bool(index) + _json({key: block}).removeprefix(f"{{{opening}").removesuffix(f"{closing}\n}}\n"))
    show(closing + after)


def say(message: str, label: str = "") -> None:
    """Writes to standard error. Losing that stream does not stop a run."""
    if sys.stderr is None:
        return
    try:
        sys.stderr.write("".join(f"{label}{printable(line)}\n" for line in message.split("\n")))
        sys.stderr.flush()
    except OSError:
        _abandon(sys.stderr)


def warn(*messages: str) -> None:
    """One line each."""
    for message in messages:
        say(printable(message), "warning: ")
