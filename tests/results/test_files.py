"""Nothing that a run reads is overwritten, whatever --force says."""

from pathlib import Path

import pytest

import crackgrow

LIST = "ID,Height (mm),2c (mm)\nA1,2,8\n"
CASE = """
cracks_file = "{}"
geometry = {{ thickness = 30 }}
load = {{ membrane_range = 100 }}
law = {{ C = 1e-11, m = 3, rate_unit = "m/cycle", k_unit = "MPa*m^0.5" }}
"""


@pytest.fixture
def listed(saved):
    saved(CASE.format("list.csv"), "case.toml")
    return saved(LIST, "list.csv")


@pytest.mark.parametrize("command", ["run --csv", "run -o", "report -o", "table -o"])
@pytest.mark.parametrize("name", ["list.csv", "link.csv"])
def test_no_command_writes_over_a_table_of_its_case(cli, listed, command, name):
    Path("link.csv").hardlink_to(listed)
    verb, option = command.split()
    outcome = cli(verb, "case.toml", option, name, "--force")
    assert (outcome.status, "also uses" in outcome.err, listed.read_text()) == (2, True, LIST)


@pytest.mark.parametrize("method", ["to_csv", "table_to_csv", "report"])
@pytest.mark.parametrize("name", ["list.csv", "case.toml", "out.h5"])
def test_no_export_writes_over_what_its_result_came_from(listed, method, name):
    result = crackgrow.run("case.toml", output="out.h5")
    with pytest.raises(crackgrow.InputError, match="also uses"):
        getattr(result, method)(name, force=True)
