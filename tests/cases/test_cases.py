from pathlib import Path

import pytest

from expectations import arguments_for, assert_meets_its_comments

HERE = Path(__file__).parent
CASES = sorted([*HERE.glob("*/*.toml"), *HERE.glob("*/*.check")])


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.parent.name}/{case.stem}")
def test_a_case_meets_its_comments(case, cli, monkeypatch):
    assert "# expect" in case.read_text(encoding="utf-8")
    monkeypatch.chdir(case.parent)
    assert_meets_its_comments(case, cli(*arguments_for(case)))
