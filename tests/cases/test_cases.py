import runpy
from pathlib import Path

import pytest

from expectations import arguments_for, assert_meets_its_comments, comments_of

HERE = Path(__file__).parent
FILES = sorted([*HERE.glob("*/*.toml"), *HERE.glob("*/*.check")])
TWINS = {case.parent / twin for case in FILES for twin, _ in comments_of(case)["twins"]}
CASES = [case for case in FILES if case not in TWINS or any(comments_of(case).values())]
SCRIPTS = sorted(HERE.glob("*/*.py"))


@pytest.mark.parametrize("case", CASES + SCRIPTS, ids=lambda case: f"{case.parent.name}/{case.stem}")
def test_a_case_meets_its_comments(case, cli, monkeypatch):
    if case in SCRIPTS:
        runpy.run_path(str(case), run_name="__main__")
        return
    assert any(comments_of(case).values()), "it expects nothing"
    monkeypatch.chdir(case.parent)
    assert_meets_its_comments(case, cli(*arguments_for(case)), cli)
