"""Runs a case file and holds it to its own comments. Each pins one outcome.

# expect KEY = VALUE [within TOLERANCE]     a key of the JSON output, or history.COLUMN.ROW; also <= and >=
# expect a message matching PATTERN         the run succeeds, and a warning says so
# expect a refusal matching PATTERN         status 2, and the error says so
# expect a report                           the terminal's output and the report work too
# same cycles as FILE within TOLERANCE      the life of that twin, which needs no comments of its own
# command ARGUMENTS                         in a .check file: run this in place of `run`, from its folder
"""

import json
import re
import shlex
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

import crackgrow

_FORMS = {
    "values": r"expect (\S+) (=|<=|>=) (.+?)(?: within (\S+))?",
    "messages": r"expect a message matching (.+)",
    "refusals": r"expect a refusal matching (.+)",
    "report": r"expect a report",
    "twins": r"same cycles as (\S+) within (\S+)",
}


def comments_of(case):
    text = case.read_text(encoding="utf-8")
    found = {kind: re.findall(f"^# {form}$", text, re.MULTILINE) for kind, form in _FORMS.items()}
    written = re.findall(r"^# (?:expect|same cycles|or an? (?:refusal|message))\b", text, re.MULTILINE)
    assert sum(map(len, found.values())) == len(written), f"{case.name}: a comment is misspelt, or allows two outcomes"
    return found


def arguments_for(case):
    command = re.search(r"^# command (.+)$", case.read_text(encoding="utf-8"), re.MULTILINE)
    return [*(shlex.split(command[1]) if command else ["run", case]), "--json"]


def _assert_value(case, outcome, path, relation, expected, tolerance):
    found = {"history": crackgrow.run(case).table("history")} if path.startswith("history.") else outcome.json
    for key in path.split("."):
        found = found[int(key) if key.isdigit() else key]
    expected = json.loads(expected)
    if relation == "=":
        assert found == (pytest.approx(expected, rel=float(tolerance), abs=0) if tolerance else expected), path
    else:
        assert found <= expected if relation == "<=" else found >= expected, path


def _assert_reported(case, cli):
    with TemporaryDirectory() as folder:
        results, page = Path(folder, "out.h5"), Path(folder, "report.html")
        for outcome in (cli("run", case, "-o", results), cli("report", results, "-o", page)):
            assert outcome.status == 0, outcome.err
        assert "not drawn, as" not in page.read_text(encoding="utf-8")


def assert_meets_its_comments(case, outcome, cli):
    comments = comments_of(case)
    assert outcome.status == (2 if comments["refusals"] else 0), outcome.err
    for pattern in comments["messages"] + comments["refusals"]:
        assert re.search(pattern, " ".join(outcome.err.split())), f"{pattern} is not in: {outcome.err}"
    for value in comments["values"]:
        _assert_value(case, outcome, *value)
    for twin, tolerance in comments["twins"]:
        expected = cli("run", case.parent / twin, "--json").json["cycles"]
        assert outcome.json["cycles"] == pytest.approx(expected, rel=float(tolerance))
    if comments["report"]:
        _assert_reported(case, cli)
