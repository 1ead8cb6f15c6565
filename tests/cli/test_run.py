from pathlib import Path

import pytest

from crackgrow import units
from crackgrow.display import unit_systems

BAD_INPUTS = [
    ("thickness = 20", "thicknes = 20", "did you mean 'thickness'"),
    ("thickness = 20", 'thickness = "20 MPa"', "geometry.thickness"),
    ("membrane_range = 80", "membrane_range = nan", "load.membrane_range"),
    ("depth = 2\n", "depth = 25\n", "cracks.0.depth"),
    ("position = 9", "position = 99", "cracks.2.position"),
    ("stress_ratio = 0", "stress_ratio = 1", "load.stress_ratio"),
    ('rate_unit = "m/cycle"', "", "law.rate_unit"),
    ('k_unit = "MPa*m^0.5"', "", "law.k_unit"),
    ("m = 3", "m = 3,5", "line"),
]


@pytest.mark.parametrize(("old", "new", "named"), BAD_INPUTS)
def test_bad_input_exits_2_and_names_the_field(cli, edited, old, new, named):
    ran = cli("run", edited("three-cracks", old, new), "--json", "-o", "out.h5")
    assert (ran.status, ran.out) == (2, "")
    assert named in ran.err
    assert not list(Path().glob("out.h5*"))


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--threads", "0"], "threads"),
        (["--threads", "two"], "--threads"),
        (["--backend", "gpu"], "--backend"),
        (["--units", "furlong"], "--units"),
        (["--resume"], "resume"),
        (["--jsno"], "--json"),
        (["-o", "nowhere/out.h5"], "nowhere"),
        (["-o", "."], "folder"),
        (["-o", "x" * 300], "xxx"),
        (["-o", "case.toml", "--force"], "also uses"),
        (["-o", "same", "--csv", "same"], "also uses"),
        (["--csv", "nowhere/out.csv"], "nowhere"),
        (["--inputs", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_options_exit_2(cli, edited, arguments, named):
    ran = cli("run", edited("notch"), *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert named in ran.err


def test_a_single_run_shows_life_merges_and_final_cracks(cli, examples):
    case = examples / "three-cracks.toml"
    summary, shown = cli("run", case, "--json").json, cli("run", case).out
    assert unit_systems.Units().life(summary["cycles"]) in shown
    assert all(f"{merge['cycles']:,.0f}" in shown for merge in summary["coalescences"])
    assert "limiting depth" in shown
    assert "30.6" in shown.split("Final cracks")[1]


def test_a_flag_shows_its_first_cycle_and_warns_on_standard_error(cli, edited):
    case = edited("three-cracks", "width = 200", "width = 70")
    first, ran = cli("run", case, "--json").json["flags"]["width_ratio"]["cycles"], cli("run", case)
    assert any("width_ratio" in line and f"{first:,.0f}" in line for line in ran.out.splitlines())
    assert "warning: c/b" in ran.err


def test_metres_typed_as_mm_are_warned_of(cli, edited):
    ran = cli("run", edited("t-joint", "depth = 0.5", "depth = 0.0005"), "--json")
    assert "cracks.0.depth" in ran.err
    assert ran.json["warnings"]


def test_a_run_out_is_never_shown_as_a_life(cli, edited):
    arrested = edited("three-cracks", "m = 3", 'm = 3\nthreshold = "30 MPa*m^0.5"')
    assert cli("run", arrested, "--json").json["cycles"] is None
    assert "infinite" in cli("run", arrested).out
    assert "more than 100,000 cycles" in cli("run", edited("three-cracks", "[stop]", "[stop]\ncycles = 1e5")).out


def test_a_run_without_an_answer_exits_1(cli, edited):
    case = edited("three-cracks", "[stop]", "[solver]\nmax_steps = 2\n[stop]")
    ran = cli("run", case, "--json")
    assert (ran.status, ran.json["stop_reason"], ran.json["cycles"]) == (1, "step_limit", None)
    assert "no answer" in cli("run", case).out


def test_a_table_of_inputs_gives_a_row_of_csv_each_and_bad_rows_are_counted(cli, examples):
    Path("in.csv").write_text("load.bending_range\n150\n300\n-1\n")
    ran = cli("run", examples / "t-joint.toml", "--inputs", "in.csv", "--csv", "out.csv")
    assert (ran.status, "1 without an answer" in ran.out) == (0, True)
    header, *rows = (line.split(",") for line in Path("out.csv").read_text().splitlines())
    lives = [row[next(i for i, name in enumerate(header) if name.startswith("cycles"))] for row in rows]
    assert float(lives[0]) == pytest.approx(8 * float(lives[1]), rel=3e-4)
    assert lives[2] == ""
    Path("in.csv").write_text("load.bending_range\n-1\n-2\n")
    assert cli("run", examples / "t-joint.toml", "--inputs", "in.csv").status == 2


@pytest.mark.parametrize("option", ["-o", "--csv"])
def test_output_needs_force_to_overwrite(cli, examples, option):
    Path("out").write_text("mine")
    assert cli("run", examples / "notch.toml", option, "out").status == 2
    assert Path("out").read_text() == "mine"
    assert cli("run", examples / "notch.toml", option, "out", "--force").status == 0
    assert Path("out").read_bytes() != b"mine"


def test_inch_factors_agree_with_the_reader_of_units():
    for bare, (shown, size) in unit_systems._SYSTEMS["inch"].items():
        if "(" not in bare:
            assert units.factor(shown, bare) == pytest.approx(size, rel=1e-12)
    assert unit_systems.Units("inch").convert(6.894757 * 25.4 ** (2 / 9), "MPa*mm^(2/9)") == pytest.approx(1)


def test_json_in_inches_converts_results_tables_statistics_and_axes(cli, examples):
    def both(name):
        return (cli("run", examples / f"{name}.toml", "--json", "--units", each).json for each in ("mm", "inch"))

    mm, inch = both("three-cracks")
    assert inch["cycles"] == mm["cycles"]
    assert inch["cracks"][0]["depth"] == inch["final_depth"] == pytest.approx(17 / 25.4, rel=1e-4)
    assert inch["units"]["cracks.depth"] == "in"
    mm, inch = both("notch")
    assert inch["allowable_local_amplitude"]["goodman"] == pytest.approx(515.80 / 6.894757, rel=2e-4)
    mm, inch = both("crack-density")
    assert inch["axes"]["crack_field.density"]["values"][0] == pytest.approx(0.02 * 25.4)
    assert inch["points"][0]["at"]["crack_field.density"] == pytest.approx(0.02 * 25.4)
    metric, imperial = (each["points"][-1]["statistics"]["final_half_length"] for each in (mm, inch))
    assert imperial["cov"] == metric["cov"]
    assert imperial["std"] == pytest.approx(metric["std"] / 25.4)
    assert imperial["quantiles"][2]["value"] == pytest.approx(metric["quantiles"][2]["value"] / 25.4)


def test_a_sweep_of_one_value_converts_its_point_and_its_tables(cli, edited):
    found = cli("run", edited("t-joint", '"150 MPa"', "{ values = [150] }"), "--json", "--units", "inch").json
    assert found["points"][0]["final_depth"] == found["cracks"][0]["depth"] == pytest.approx(13 / 25.4, rel=1e-4)


def test_a_sweep_of_populations_leads_with_its_worst_point(cli, examples):
    line = next(
        each for each in cli("run", examples / "crack-density.toml").out.splitlines() if "Greatest fail" in each
    )
    assert "at crack_field.density = 0.4" in line


def test_a_procedure_shows_every_step(cli, examples):
    summary, shown = (cli("run", examples / "pipe-j.toml", *flag) for flag in (["--json"], []))
    steps = shown.out.partition("Every step")[2].partition("Notes")[0].strip().splitlines()[2:]
    assert len(steps) == sum("_curve." not in name for name in summary.json["units"])
    assert "yield strength σ0 234.5 MPa" in [" ".join(line.split()) for line in steps]


def test_a_title_stays_text(cli, edited, awkward_title):
    toml, text = awkward_title
    shown = cli("run", edited("notch", 'title = "', f'title = {toml} # "')).out
    assert text in shown
    assert not {"\x1b", "\x07"} & set(shown)


def test_an_error_that_quotes_the_user_stays_text(cli, edited):
    ran = cli("run", edited("notch", "[geometry]", '[geometry]\n"\\u001b[2J[red]x" = 1'))
    assert (ran.status, "[red]x" in ran.err, "\x1b" in ran.err) == (2, True, False)


def test_a_narrow_terminal_cuts_no_number(cli, examples, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "40")
    shown = cli("run", examples / "asme-usage.toml").out
    assert "12,389,938" in shown
    assert "…" not in shown
