"""Runs a case file and holds it to its own comments.

# expect KEY = VALUE [within TOLERANCE]     a key of the JSON output, or history.COLUMN.ROW; also <=
# expect a message matching PATTERN         a warning or an error says so
# or a refusal matching PATTERN             the file is ambiguous, so that will do instead
# command ARGUMENTS                         in a .check file: run this, from its folder
"""

import json
import re
import shlex

import pytest

import crackgrow


def _found(outcome, path, case):
    value = {"history": crackgrow.run(case).table("history")} if path.startswith("history.") else outcome.json
    for key in path.split("."):
        value = value[int(key) if key.isdigit() else key]
    return value


def assert_meets_its_comments(case, outcome):
    text = case.read_text(encoding="utf-8")
    values = re.findall(r"^# expect (\S+) (=|<=) (.+?)(?: within (\S+))?$", text, re.MULTILINE)
    messages = re.findall(r"^# expect a message matching (.+)$", text, re.MULTILINE)
    assert len(values) + len(messages) == text.count("# expect")
    refusals = re.findall(r"^# or a refusal matching (.+)$", text, re.MULTILINE)
    if outcome.status == 2 and any(re.search(pattern, outcome.err) for pattern in refusals):
        return
    assert outcome.status == 0 or (messages and not values and outcome.status == 2), outcome.err
    for pattern in messages:
        assert re.search(pattern, outcome.err), pattern
    for path, relation, expected, tolerance in values:
        found = _found(outcome, path, case)
        if relation == "<=":
            assert found <= float(expected), path
        else:
            assert found == (
                pytest.approx(float(expected), rel=float(tolerance)) if tolerance else json.loads(expected)
            )


def arguments_for(case):
    command = re.search(r"^# command (.+)$", case.read_text(encoding="utf-8"), re.MULTILINE)
    return [*(shlex.split(command[1]) if command else ["run", case]), "--json"]
