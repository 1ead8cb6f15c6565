"""Lives in phases, against closed forms, lives without phases and the reference."""

import numpy as np
import pytest
from pytest import approx

import crackgrow
from growth_cases import MM, PARIS, THREE, both, case, through

C, DRIVING = PARIS["C"], {"cycles": 2e4, "load": {"membrane_range": 200}}
WAVES = {"membrane_range": 300, "weibull": {"shape": 0.9, "cycles": 1e8}}


def left_after(*parts):
    """Of ∫da/(πa)^1.5 from 1 to 30 mm, after so many cycles of each range and C."""
    return 2 * (1 - 30**-0.5) / np.pi**1.5 - sum(cycles * c * size**3 for cycles, size, c in parts)


def life(given, inputs=None, **options):
    return crackgrow.run(given, inputs, **options).cycles


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_each_phase_changes_the_cases_own_tables(backend):
    given = through(phases=[DRIVING, {"cycles": 3e5}, {"law": {"C": 3 * C}}])
    rest = left_after((2e4, 200, C), (3e5, 100, C)) / (3 * C * 100**3)
    assert life(given, backend=backend) == approx(3.2e5 + rest, rel=1e-4)


def test_a_sample_keeps_its_numbers_and_may_end_in_any_phase():
    rng = np.random.default_rng(0)
    c, length = C * rng.lognormal(0, 1, 500), rng.uniform(1e3, 1e5, 500)
    found = life(through(phases=[DRIVING, {}]), {"law.C": c, "phases.0.cycles": length})
    whole, rest = left_after() / (c * 200**3), left_after((length, 200, c)) / (c * 100**3)
    assert 0.05 < np.mean(whole < length) < 0.95
    assert found == approx(np.where(whole < length, whole, length + rest), rel=1e-4)


def test_a_phases_length_is_swept_and_solved_for():
    swept = through(phases=[DRIVING | {"cycles": {"values": [1e4, 5e4]}}, {}])
    lengths = np.array([1e4, 5e4])
    lives = lengths + left_after((lengths, 200, C)) / (C * 100**3)
    assert life(swept) == approx(lives, rel=1e-4)
    solved = through(phases=[DRIVING, {}], solve={"for": "phases.0.cycles", "cycles": lives[1]})
    assert crackgrow.run(solved).summary()["solution"]["value"] == approx(5e4, rel=1e-3)


@pytest.mark.parametrize(
    "tables",
    [
        {"cracks": THREE},
        {"cracks": [THREE[0], THREE[1] | {"initiation_cycles": 1.5e5}, THREE[2]]},
        {"cracks": [{"kind": "embedded", "depth": 1, "half_length": 4, "ligament": 3}]},
        {"model": {"breakthrough": True}},
    ],
)
def test_phases_that_change_nothing_change_no_result(tables):
    whole = crackgrow.run(case(**tables)).summary()
    parted = crackgrow.run(
        case(**tables, phases=[{"cycles": whole["cycles"] * x} for x in (0.3, 0.68)] + [{}])
    ).summary()
    assert parted["cycles"] == approx(whole["cycles"], rel=2e-4)
    assert (parted["stop_reason"], parted["cracks"][0]["id"]) == (whole["stop_reason"], whole["cracks"][0]["id"])
    for table in ("coalescences", "changes"):
        times = [[row["cycles"] for row in each.get(table, ())] for each in (parted, whole)]
        assert times[0] == approx(times[1], rel=1e-3)


@pytest.mark.parametrize("cracks", [THREE[:1], THREE])
def test_phases_of_unlike_loads_and_laws_agree_with_the_reference(cracks):
    blocks = [{"membrane_range": 80, "bending_range": 40, "cycles": 10}, {"bending_range": 120, "cycles": 3}]
    phases = [
        {"cycles": 5e4, "load": {"blocks": blocks}},
        {"cycles": 1e7, "law": {"threshold": 40}},
        {"load": {"membrane_range": 60}, "without": ["load.weibull"], "law": {"kind": "walker", "n": 0.6}},
    ]
    kernel, _ = both(case(cracks=cracks, load=WAVES, phases=phases))
    history = kernel.table("history")
    assert np.array_equal(history["phase"], np.digitize(history["cycles"], [5e4, 1.005e7], right=True))
    assert set(history["phase"]) == {0, 1, 2}


def test_a_crack_that_has_arrested_grows_again_in_a_later_phase():
    given = through(law=PARIS | {"threshold": 250}, phases=[{"cycles": 1e9}, {"load": {"membrane_range": 200}}])
    assert life(given) - 1e9 == approx(left_after() / (C * 200**3), rel=1e-4)


def test_a_higher_load_breaks_a_crack_as_its_phase_begins():
    given = through(stop={"toughness": 600}, phases=[{"cycles": 1e5}, {"load": {"membrane_range": 400}}])
    result = crackgrow.run(given)
    assert (result.cycles[0], result.stop_reason[0]) == (1e5, "fracture")


def test_a_life_is_followed_no_further_than_its_last_phase():
    result = crackgrow.run(through(phases=[{"cycles": 1e4}, {"cycles": 2e4}]))
    assert (result.cycles[0], result.stop_reason[0]) == (3e4, "cycle_limit")


@pytest.mark.parametrize("backend", ["kernel", "reference"])
def test_an_overload_retards_the_phase_after_it(backend):
    tables = {"retardation": {"model": "wheeler", "exponent": 1.5}, "material": {"yield_strength": 900}}
    given = through(20, load={"membrane_range": 300}, stop={"length": 21}, **tables)
    blocks = [{"membrane_range": 500, "cycles": 1}, {"membrane_range": 300, "cycles": 1e6}]
    found = life(given | {"phases": [{"cycles": 1, "load": {"membrane_range": 500}}, {}]}, backend=backend)
    assert found == approx(life(given | {"load": {"blocks": blocks}}), abs=1)
    assert found > 1.5 * life(given)


def test_a_preset_is_a_whole_law_but_for_what_the_case_gives_itself():
    air, sea = ({"preset": f"bs7910-{name}-high-r-mean"} for name in ("air", "sea-free"))
    for own in {}, {"threshold": 150}, {"factor": 2}:
        made = crackgrow.Case(**through(law=air | own, phases=[{"cycles": 1e-6}, {"law": sea}]))
        assert life(made) == approx(life(through(law=sea | own)), rel=2e-4)
        assert life(crackgrow.Case(**made.model_dump())) == life(made)


def test_a_steel_that_is_fast_under_one_preset_is_so_under_the_next():
    air, sea = ({"preset": f"bs7910-{name}-high-r-scatter"} for name in ("air", "sea-free"))
    inputs = crackgrow.run(through(law=air, phases=[{"cycles": 1e5}, {"law": sea}], study={"samples": 50})).inputs
    assert np.array_equal(*(np.argsort(inputs[f"{law}.stages.1.C"]) for law in ("law", "phases.1.law")))


def test_a_residual_stress_that_one_phase_has_relaxed_stays_so():
    load, law = {"membrane_range": 300, "residual": -200}, PARIS | {"kind": "walker", "n": 0.5}
    given = through(load=load, law=law, material={"yield_strength": 400}, stop={"length": 30, "fad": False})
    pressed = {"cycles": 1e-3, "load": {"membrane_range": 600, "stress_ratio": -1}}
    relaxed = life(given | {"load": load | {"residual": -100}})
    assert life(given | {"phases": [pressed, {}]}) == approx(relaxed, rel=2e-4)


def test_a_phase_reads_its_own_files(tmp_path):
    (tmp_path / "driving.csv").write_text("Stress range (MPa),Cycles\n200,1\n")
    phases = [{"cycles": 2e4, "load": {"blocks_file": str(tmp_path / "driving.csv")}}, {}]
    result = crackgrow.run(through(phases=phases), output=tmp_path / "life.h5")
    assert result.cycles == approx(life(through(phases=[DRIVING, {}])), rel=1e-4)
    assert [each.key for each in result.case.data_files] == ["phases.0.load.blocks_file"]
    assert crackgrow.open(tmp_path / "life.h5").replay(0).cycles == result.cycles


@pytest.mark.parametrize(
    ("phases", "message"),
    [
        ([{"cycles": 0}, {}], r"phases\.0\.cycles.*above 0"),
        ([{}, {}], r"give phases\.0\.cycles"),
        ([], "phases"),
        ([{"load": {"membrane_rang": 1}}], r"phases\.0\.load.*membrane_range"),
        ([{"load": {"pressure_range": 1}}], r"phases\.0\.load\.pressure_range: does not apply"),
        ([{"law": {"kind": "walker"}}], r"phases\.0\.law\.n: is required"),
        ([{"law": {"preset": "steel"}}], r"phases\.0\.law: unknown preset"),
        ([{"law": MM | {"rate_unit": "m/cycle"}}], r"phases\.0: law\.C: is required"),
        ([{"without": ["load.weibul"]}], r"phases\.0: without.*load\.weibull"),
        ([{"geometry": {}}], "unknown key 'geometry'"),
    ],
)
def test_bad_phases_are_refused_by_name(phases, message):
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(through(phases=phases))


def test_a_bad_number_of_a_phase_makes_only_its_sample_invalid():
    given = through(phases=[{"cycles": 1e4}, {"law": {"kind": "walker", "n": 0.5}}])
    summary = crackgrow.run(given, {"phases.1.law.n": [0.5, 2.0]}).summary()
    assert [cause.partition(":")[0] for cause in summary["invalid_causes"]] == ["phases.1.law.n"]


HURRIED = [{"cycles": "2 years", "load": {"cycles_per": {"year": 1e5}}}, {"cycles": "1 year"}, {}]
YEARLY = {"membrane_range": 100, "cycles_per": {"year": 1e4}}


def test_each_phase_has_its_own_cycles_a_year(tmp_path):
    given = through(load=YEARLY, phases=HURRIED, required={"cycles": "10 years"})
    result, cycles = crackgrow.run(given, output=tmp_path / "life.h5"), left_after() / (C * 100**3)
    assert [phase.cycles for phase in result.case.phases] == [2e5, 1e4, None]
    assert result.case.required.cycles == approx(2e5 + 8e4)
    years = approx(2 + (cycles - 2e5) / 1e4, rel=2e-4)
    assert result.time()[0] == crackgrow.open(tmp_path / "life.h5").summary()["time"] == years
    result.report(tmp_path / "life.html")
    assert "at its own rate" in (tmp_path / "life.html").read_text(encoding="utf-8")


def test_the_years_of_a_study_follow_the_phases():
    law = PARIS | {"C": {"distribution": "lognormal", "median": 4 * C, "sigma_ln": 0.5}}
    study = {"samples": 400, "service_cycles": ["4 years"]}
    result = crackgrow.run(through(load=YEARLY, law=law, phases=HURRIED, study=study))
    summary, years = result.summary(), result.time()
    annual = summary["annual_failure_probability"]
    assert [each["time"] for each in annual] == approx([1, 2, 3, 4])
    assert [each["cycles"] for each in annual] == approx([1e5, 2e5, 2.1e5, 2.2e5])
    assert summary["failure_probability"][0]["value"] == np.mean(years <= 4)
    assert summary["statistics"]["time"]["median"] == approx(np.median(years), rel=0.02)
    assert summary["statistics"]["time"]["mean"] is None


def test_a_phase_before_a_change_of_rate_has_one_length():
    varied = [HURRIED[0] | {"cycles": {"values": [1e4, 2e4]}}, {}]
    for given, inputs in (varied, None), (HURRIED, {"phases.0.cycles": [1e4, 2e4]}):
        with pytest.raises(crackgrow.InputError, match=r"phases\.0\.cycles: must be one fixed"):
            crackgrow.run(through(load=YEARLY, phases=given), inputs)


def test_the_residual_strength_is_that_of_the_crack_in_each_phase():
    given = through(stop={"toughness": 1500, "length": 30}, phases=[DRIVING, {}], study={"residual_strength": True})
    curve = crackgrow.run(given).summary()["residual_strength"]["curve"]
    assert min(curve["cycles"]) < DRIVING["cycles"] < max(curve["cycles"])
    assert curve["strength"] == approx(1500 / np.sqrt(np.pi * np.array(curve["depth"])), rel=1e-3)
