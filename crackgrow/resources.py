"""Finds the bundled data and examples, in a wheel or in a checkout."""

import csv
from pathlib import Path


def folder(name: str) -> Path:
    """The bundled folder `data` or `examples`."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def data_rows(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in `data`. Lines that start with # give its origin."""
    lines = (folder("data") / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
