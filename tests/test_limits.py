"""The manual's one page of limits keeps up with the code."""

import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
SOURCES = [
    path for folder in ("case", "tables", "growth/schema") for path in (ROOT / "crackgrow" / folder).glob("*.py")
]
LIMITS = [
    (".".join(path.relative_to(ROOT).with_suffix("").parts), name)
    for path in sorted(SOURCES)
    for names in re.findall(r"(?m)^([A-Z_, ]+) = [\d_]", path.read_text(encoding="utf-8"))
    for name in re.findall(r"\b(?:MAX|MOST)_\w+", names)
]


@pytest.mark.parametrize(("module", "name"), LIMITS)
def test_a_limit_is_stated(module, name):
    limit = getattr(importlib.import_module(module), name)
    forms = [f"{limit >> 20} MiB", f"{limit >> 30} GiB"] if "BYTES" in name else [f"{limit:,}"]
    assert any(re.search(rf"(?<![\d,]){form}(?!,?\d)", PAGE) for form in forms)
