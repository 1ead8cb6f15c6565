import json
import os
import subprocess
import sys
from typing import NamedTuple

import matplotlib
import openpyxl
import pytest

from crackgrow import resources
from crackgrow.cli.app import invoke

matplotlib.use("agg")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("CRACKGROW_DEBUG", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def examples():
    return resources.folder("examples")


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process."""

    def call(*arguments):
        return Outcome(invoke([str(each) for each in arguments]), *capsys.readouterr())

    return call


@pytest.fixture
def process():
    """Runs a command line as a user's shell would."""

    def call(*arguments, env=None, flags=(), **options):
        command = [sys.executable, *flags, "-m", "crackgrow", *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        done = subprocess.run(command, env=os.environ | (env or {}), encoding="utf-8", timeout=300, **options)
        return Outcome(done.returncode, done.stdout, done.stderr)

    return call


@pytest.fixture
def edited(examples, tmp_path):
    """An example with some of its text replaced."""

    def write(name, *changes):
        text = (examples / f"{name}.toml").read_text(encoding="utf-8")
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        path = tmp_path / "case.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def awkward_title():
    """The TOML of a title that every medium would like to interpret, and the part that must come through."""
    text = r"[bold]<script>document.title='ran'</script> $\frac{ & :smile: {{ 7*7 }}"
    return json.dumps(f"\x1b[31m{text}\x07"), text


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(formats=None, **sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cell, number_format in (formats or {}).items():
                sheet[cell].number_format = number_format
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save
