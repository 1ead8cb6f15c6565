"""Rare samples in which two events nearly coincide. Each is set against a far tighter run, at several tolerances."""

import numpy as np
import pytest
from combinations import Combination, job_for
from pytest import approx

pytestmark = pytest.mark.slow


def one(combination, load=None, inputs=None, **sizes):
    job = job_for(combination, 0)
    own = {f"cracks.{key}": np.array([row]) for key, row in sizes.items()}
    job = job._replace(inputs=own | {path: np.array([value]) for path, value in (inputs or {}).items()})
    return job.changed(load=job.tables["load"] | (load or {}))


def assert_within_rtol(job):
    exact = job.changed(solver={"rtol": 1e-7}).runner()()
    assert np.isfinite(exact)
    for rtol in np.geomspace(1e-3, 1e-5, 9).tolist():
        assert job.changed(solver={"rtol": rtol}).runner()() == approx(exact, rel=rtol)


def test_the_other_crack_becomes_the_deeper_just_before_a_merge():
    job = one(
        Combination("row", "two stages", "mixed blocks"),
        inputs={"load.scale": 0.926149, "law.stages.0.C": 6.790101e-18},
        depth=[2.786345, 1.643433, 0.625513, 0.31652],
        half_length=[2.528854, 1.691287, 2.584598, 0.417756],
        position=[-8.803363, 4.047385, 9.442073, 14.236725],
    )
    assert_within_rtol(job.changed(model={"interaction": "3d", "coalescence": "asme-1980"}))


def test_a_merge_brings_a_crack_into_the_plane_of_a_tip_that_is_almost_on_it():
    job = one(
        Combination("row", "nasgro, random n", "constant"),
        inputs={"load.scale": 1.039938, "law.n": 1.969916, "load.residual": -32.329306},
        depth=[0.335093, 0.817468, 2.158648, 0.742674],
        half_length=[0.541067, 1.58699, 1.94139, 1.535634],
        position=[-14.279319, -11.153163, 3.129295, 15.027057],
        offset=[0.726069, -1.00313, 0.023841, -0.279173],
    )
    load = {
        "profile": {"depths": [0, 1, 3, 7, 12, 20], "ranges": [215.2643, 125.0538, 31.509, 28.6035, 27.7718, 18.1361]},
        "stress_ratio": 0.2,
        "residual": 0,
    }
    assert_within_rtol(
        job.changed(load=load, model={"row": "complete", "coalescence": "pd6493", "largest_offset": 1.5})
    )


def test_a_level_passes_the_threshold_just_before_it_is_shut():
    residual = {"depths": [0, 5.465883, 13.373257, 20], "stresses": [120.005779, 33.310024, -166.98859, 111.059352]}
    job = one(
        Combination("row", "two stages", "3 blocks"),
        {"residual": residual},
        {"load.scale": 0.8453765, "law.stages.0.C": 9.717189e-18},
        depth=[1.3139611, 0.300289, 0.572561, 1.5192911],
        half_length=[2.8797822, 0.5138012, 0.602307, 1.6299389],
        position=[-3.063142, 0.8088898, 2.6397966, 5.2084119],
    )
    assert_within_rtol(job.changed(model={"row": "complete", "surface_closure": True}))


def test_a_residual_stress_takes_the_ratio_through_zero():
    job = one(
        Combination("row", "hartman-schijve", "constant"),
        {"residual": -27.3710655},
        {"load.scale": 1.470219, "law.threshold": 26.2038405},
        depth=[0.634922, 0.6203866, 0.9206882, 2.4696221],
        half_length=[0.7997027, 1.0023598, 1.3770947, 2.8080768],
        position=[-9.3729093, -0.6160891, 2.0823563, 10.6746317],
    )
    model = {"coalescence": "asme-1980", "surface_closure": True}
    assert_within_rtol(job.changed(model=model, stop={"toughness": 1523.874}))


@pytest.mark.parametrize("gap", [2e-3, 1e-6])
def test_a_ligament_that_tears_at_once_is_no_arrest(gap):
    sizes = {"depth": [2.08, 1.69, 1], "half_length": [3.78, 2.32, 1]}
    apart, joined = (
        one(Combination("row", "hartman-schijve", "constant"), **sizes, position=[-3.78, 2.32 + own, 30])
        for own in (gap, 0)
    )
    for rtol in 1e-3, 1e-4, 1e-6:
        assert apart.changed(solver={"rtol": rtol}).runner()() == approx(joined.runner()(), rel=2e-3)


def test_a_tip_that_is_tearing_at_a_pause_stays_where_it_is():
    stresses = [214.3761317091201, -19.76941888550401, -53.74848219287776, 57.93799625292502]
    job = one(
        Combination("row", "hartman-schijve", "3 blocks", "bowness-lee"),
        {"residual": {"depths": [0, 5.435881067078141, 11.131768441241737, 20], "stresses": stresses}},
        {"load.scale": 0.8283602407194814, "law.threshold": 26.776169549698817},
        depth=[0.5259061672521292, 1.6748123235652843, 1.6622107937304182, 0.3146001603533866],
        half_length=[2.201489614123911, 5.5469086774810075, 1.6983635341148378, 1.3546497644606028],
        position=[-8.644622699808755, -0.8962200097848125, 6.440320451205469, 9.493518697082731],
        offset=[-1.16, 1.11, -1.62, -0.17],
    )
    assert_within_rtol(job.changed(model={"largest_offset": 1.5}))


def test_the_last_step_ends_between_fracture_and_the_laws_pole():
    job = one(Combination("edge", "nasgro, random n", "weibull"), inputs={"load.scale": 1.2963552}, depth=[2.9282481])
    assert_within_rtol(job.changed(law=job.tables["law"] | {"n": 2.1159934}))
