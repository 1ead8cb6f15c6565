import re
import runpy
from pathlib import Path

import pytest

import crackgrow
from crackgrow import resources
from expectations import assert_meets_its_comments

NAMES = sorted(path.stem for path in resources.folder("examples").glob("*.toml"))


@pytest.mark.parametrize("name", NAMES)
def test_an_example_is_written_out_runs_and_meets_its_expectations(cli, name):
    assert cli("example", name).status == 0
    ran = cli("run", f"{name}.toml", "--json", "-o", "out.h5")
    assert ran.status == 0, ran.err
    assert_meets_its_comments(Path(f"{name}.toml"), ran, cli)

    # A finished run is only read again.
    shown = cli("run", f"{name}.toml", "-o", "out.h5", "--resume", "--units", "inch")
    assert shown.out.splitlines()[0] == ran.json["title"]
    assert not re.search(r"\bNone\b|\bnan\b|\[mm\]|\[MPa\]", shown.out)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_example_is_reported(cli, examples, name):
    assert cli("run", examples / f"{name}.toml", "-o", "out.h5").status == 0
    assert cli("report", "out.h5", "-o", "report.html").status == 0
    page = Path("report.html").read_text(encoding="utf-8")
    assert "<img" in page
    assert "not drawn, as" not in page
    assert len(page) < 1_500_000


def test_the_example_of_a_users_law_is_written_out_and_gives_the_references_life(cli):
    assert cli("example", "own-law.py").status == 0
    found = runpy.run_path("own-law.py")
    case, median = found["case"].model_dump(exclude_none=True) | {"study": {}}, {"law.constants.coefficient": [7e-10]}
    own, exact = (crackgrow.run(case, median, law=found["forman"], backend=x).cycles for x in ("kernel", "reference"))
    assert own == pytest.approx(exact, rel=1e-4)


def test_the_list_names_every_example(cli):
    listed = cli("example").out
    assert all(f" {name} " in listed for name in NAMES)


def test_nothing_is_overwritten_without_force(cli):
    Path("tensile-curve.csv").write_text("mine")
    refused = cli("example", "ramberg-osgood")
    assert (refused.status, "--force" in refused.err) == (2, True)
    assert Path("tensile-curve.csv").read_text() == "mine"
    assert not Path("ramberg-osgood.toml").exists()
    assert cli("example", "ramberg-osgood", "--force").status == 0
    assert Path("tensile-curve.csv").read_text() != "mine"


def test_side_files_follow_a_renamed_case(cli):
    assert cli("example", "ramberg-osgood", "-o", "new/mine.toml").status == 0
    assert cli("run", "new/mine.toml").status == 0


def test_an_unknown_example_gets_the_nearest(cli):
    refused = cli("example", "three-crack")
    assert (refused.status, "'three-cracks'" in refused.err) == (2, True)
