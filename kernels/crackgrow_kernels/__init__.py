"""Arithmetic only: formulas, and the SIMD steppers built from them. Not a public interface."""

import hashlib
from pathlib import Path

FOLDER = Path(__file__).parent


def digest_of_sources() -> str:
    """As they are on disk now."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(FOLDER.rglob("*.py")))).hexdigest()[:20]


# Taken before any other module is read, since the package may be updated under an open interpreter.
IMPORTED_SOURCES = digest_of_sources()
