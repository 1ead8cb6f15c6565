import json
import shutil
from pathlib import Path

import h5netcdf
import h5py
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import crackgrow
from crackgrow.results.hdf5 import contents
from crackgrow.results.hdf5.datasets import add_dataset
from studies.cases import LAW, MEDIAN, assert_identical, lognormal, plate, population
from studies.toy import ToyCase

VERSION_1 = Path(__file__).parent / "releases/format-1.h5"


def interrupt_at(samples):
    def progress(done, total):
        if done >= samples:
            raise KeyboardInterrupt

    return progress


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.h5"


def test_the_file_keeps_its_contract_and_opens_with_xarray(out):
    load, law = {"membrane_range": {"values": [100, 200]}}, LAW | {"C": lognormal(1e-11)}
    result = crackgrow.run(plate(load=load, law=law, study={"samples": 30, "seed": 4, "histories": 2}), output=out)
    assert [path.name for path in out.parent.iterdir()] == ["out.h5"]
    with h5py.File(out) as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (2, 4)
        assert file.attrs["crackgrow_version"] == crackgrow.__version__
        assert json.loads(file.attrs["case"])["geometry"]["thickness"] == 20
        assert file["inputs/load.membrane_range"][:].tolist() == [100, 200]
        assert (file["inputs/law.C"][:].ravel() == result.inputs["law.C"]).all()
        names = []
        file.visit(names.append)
        for dataset in (file[name] for name in names if isinstance(file[name], h5py.Dataset)):
            assert "units" in dataset.attrs
            assert dataset.is_scale or all(len(dimension) == 1 for dimension in dataset.dims)
    with xr.open_datatree(out) as tree:
        assert (tree["cycles"].sel({"load.membrane_range": 200}) == result.cycles[30:]).all()
        assert tree["tables/history/samples"].values.tolist() == [0, 1, 30, 31]
        assert tree["tables/history/depth"].units == "mm"


@pytest.mark.parametrize("eager_bytes", [0, 2**26])
def test_an_opened_file_is_the_result_and_replays(out, monkeypatch, eager_bytes):
    monkeypatch.setattr(contents, "_EAGER_BYTES", eager_bytes)
    case = plate(load={"membrane_range": stats.gamma(100)})
    inputs = {"cracks.depth": np.linspace(0.5, 1, 40).reshape(20, 2), "cracks.half_length": np.ones((20, 2))}
    inputs["cracks.position"] = np.tile([-3, 3], (20, 1))
    crackgrow.run(case, inputs, output=out)
    opened, expected = crackgrow.open(out), crackgrow.run(case, inputs)
    assert_identical(opened, expected)
    np.testing.assert_equal(opened.tables(13), expected.tables(13))
    np.testing.assert_equal(opened.failure_curve(), expected.failure_curve())
    assert opened.to_pandas()["cracks.1.depth"].tolist() == inputs["cracks.depth"][:, 1].tolist()


def test_a_large_file_that_was_replaced_is_not_misread(out, monkeypatch):
    monkeypatch.setattr(contents, "_EAGER_BYTES", 0)
    first = crackgrow.run(population(samples=50), output=out)
    crackgrow.run(population(samples=500), output=out, force=True)
    with pytest.raises(crackgrow.InputError, match="changed since it was opened"):
        first.cycles  # noqa: B018


def test_nothing_is_overwritten_without_force_or_by_a_run_that_fails(out):
    out.write_text("precious")
    for arguments in {}, {"resume": True}:
        with pytest.raises(crackgrow.InputError):
            crackgrow.run(plate(), output=out, **arguments)
    with pytest.raises(KeyboardInterrupt):
        crackgrow.run(population(), output=out, force=True, progress=interrupt_at(1))
    assert out.read_text() == "precious"
    assert_identical(crackgrow.run(population(), output=out, resume=True), crackgrow.run(population()))


def test_an_unfinished_run_is_guarded(out):
    inputs = {"law.m": np.full(500, 3.0)}
    with pytest.raises(KeyboardInterrupt):
        crackgrow.run(population(), inputs, output=out, chunk_size=100, progress=interrupt_at(200))
    with pytest.raises(crackgrow.InputError, match="has not finished"):
        crackgrow.open(out)
    with pytest.raises(crackgrow.InputError, match="unfinished run"):
        crackgrow.run(population(), inputs, output=out)
    for case, given in (population(seed=1), inputs), (population(), {"law.m": inputs["law.m"] + 1e-9}):
        with pytest.raises(crackgrow.InputError, match="has changed"):
            crackgrow.run(case, given, output=out, resume=True)
    seen = []
    crackgrow.run(population(), inputs, output=out, resume=True, progress=lambda done, _: seen.append(done))
    assert seen[0] == 200
    again = crackgrow.run(population(), inputs, output=out, resume=True, progress=interrupt_at(0))
    assert_identical(again, crackgrow.run(population(), inputs))


def test_rows_lost_in_a_power_cut_are_computed_again(out):
    with pytest.raises(KeyboardInterrupt):
        crackgrow.run(population(), output=out, chunk_size=1000, threads=1, progress=interrupt_at(5000))
    part, journal = out.with_suffix(".h5.part"), out.with_suffix(".h5.journal")
    expected = crackgrow.run(population())
    lost = expected.cycles[1500:1600].tobytes()
    part.write_bytes(bytes(800) + part.read_bytes().replace(lost, bytes(800))[800:])
    journal.write_bytes(journal.read_bytes()[:-9])
    seen = []
    resumed = crackgrow.run(population(), output=out, resume=True, progress=lambda done, _: seen.append(done))
    assert seen[0] == 3000
    assert_identical(resumed, expected)


def test_a_changed_python_law_is_not_resumed(out):
    def run(factor, **arguments):
        def law(delta_k, stress_ratio):
            return factor * delta_k**3

        inputs = {"load.membrane_range": [100, 200]}
        return crackgrow.run(plate(), inputs, backend="reference", law=law, output=out, chunk_size=1, **arguments)

    with pytest.raises(KeyboardInterrupt):
        run(1e-11, progress=interrupt_at(1))
    with pytest.raises(crackgrow.InputError, match="law or geometry has changed"):
        run(2e-11, resume=True)
    np.testing.assert_allclose(run(1e-11, resume=True).cycles, [MEDIAN, MEDIAN / 8], rtol=1e-4)
    with pytest.raises(crackgrow.InputError, match="give it again"):
        crackgrow.open(out).replay(0)


def test_data_from_a_side_file_survives_and_counts_as_the_case(out):
    history = out.with_name("history.txt")
    stresses = np.random.default_rng(0).uniform(0, 150, 50_000).round(2)
    np.savetxt(history, stresses)
    case = plate(load={"history": {"file": str(history)}})
    result = crackgrow.run(case, output=out)
    np.savetxt(history, np.append(stresses[:-1], 140))
    with pytest.raises(crackgrow.InputError, match="has changed"):
        crackgrow.run(plate(load={"history": {"file": str(history)}}), output=out, resume=True)
    history.unlink()
    assert crackgrow.run(crackgrow.open(out).case).cycles == result.cycles
    with h5py.File(out) as file:
        assert len(file.attrs["case"]) < 5000


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "truncated or damaged"),
        (lambda path: path.write_text("cycles\n1\n"), "not HDF5"),
        (lambda path: path.write_bytes(b""), "not HDF5"),
        (lambda path: h5py.File(path, "w").close(), "not a crackgrow results file"),
        (lambda path: h5py.File(path, "r+").attrs.modify("format_version", 3), "newer crackgrow"),
        (lambda path: h5py.File(path, "r+").pop("cycles"), "truncated or damaged"),
        (lambda path: path.unlink(), "no such file"),
    ],
)
def test_an_unusable_file_gets_a_clear_message(out, spoil, message):
    shutil.copy(VERSION_1, out)
    spoil(out)
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.open(out)


def test_a_file_of_format_version_1_still_opens():
    result = crackgrow.open(VERSION_1)
    assert (result.shape, result.case.study.seed) == ((2, 8), 5)
    scaled = result.cycles * result.inputs["law.C"] / 1e-11 * (result.inputs["load.membrane_range"] / 100) ** 3
    np.testing.assert_allclose(scaled, MEDIAN, rtol=1e-4)
    assert result.summary()["points"][0]["life"]["median"] == pytest.approx(np.median(result.cycles[:8]))
    assert result.table("history", 8)["depth"][-1] == pytest.approx(16)
    assert result.replay(3).cycles[0] == pytest.approx(result.cycles[3], rel=1e-4)
    # A seed means the same samples in every version.
    np.testing.assert_allclose(crackgrow.run(result.case).inputs["law.C"], result.inputs["law.C"], rtol=1e-12)


@pytest.mark.parametrize(
    "hold",
    [h5py.File, xr.open_dataset, lambda path: h5py.File(path, "r+"), lambda path: h5py.File(path, locking=False)],
    ids=["h5py", "xarray", "writable", "unlocked"],
)
def test_a_file_opens_while_another_library_holds_it(out, process, hold):
    expected = crackgrow.run(ToyCase(x=lognormal(5)), output=out)
    crackgrow.run(plate(), output=out.with_name("plate.h5"))
    with hold(out), hold(out.with_name("plate.h5")):
        assert_identical(crackgrow.open(out), expected)
        assert_identical(crackgrow.run(expected.case, output=out, resume=True), expected)
        assert "beach-marks" in process("plot", "plate.h5").out


@pytest.mark.parametrize("suffix", ["lock", "journal", "part"])
@pytest.mark.parametrize("content", ["", "my notes"])
def test_a_file_that_only_shares_a_name_is_left_alone(out, suffix, content):
    other = Path(f"{out}.{suffix}")
    other.write_text(content)
    if suffix == "lock":
        crackgrow.run(ToyCase(), output=out, force=True)
    else:
        with pytest.raises(crackgrow.InputError, match="is in the way"):
            crackgrow.run(ToyCase(), output=out, force=True, resume=True)
    assert other.read_text() == content


def kept_outside(file):
    np.ones(1).tofile("other.bin")
    file.create_dataset("cycles", (1,), "f8", external=[("other.bin", 0, 8)])


def linked(file):
    file["cycles"] = h5py.ExternalLink("other.h5", "cycles")


def mapped(file):
    layout = h5py.VirtualLayout((1,), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "cycles", (1,))
    file.create_virtual_dataset("cycles", layout)


@pytest.mark.parametrize("replace", [kept_outside, linked, mapped])
def test_a_dataset_in_another_file_is_refused(out, replace):
    crackgrow.run(ToyCase(), output=out)
    shutil.copy(out, "other.h5")
    with h5py.File(out, "r+") as file:
        del file["cycles"]
        replace(file)
    with pytest.raises(crackgrow.InputError, match="'cycles' is kept in another file"):
        crackgrow.open(out)


def test_more_inputs_than_a_dimension_scale_can_list(out):
    with h5py.File(out, "w") as file:
        for index in range(4200):
            add_dataset(file, f"input {index}", np.full(2, index), ["sample"])
    with h5netcdf.File(out) as file:
        assert file["input 4199"].dimensions == file["input 0"].dimensions == ("sample",)


def test_a_stored_case_that_names_a_file_is_refused(out, saved):
    crackgrow.run(plate(), output=out)
    with h5py.File(out, "r+") as file:
        load = {"history": {"file": str(saved("stress (MPa)\n0\n100\n"))}}
        file.attrs["case"] = json.dumps(json.loads(file.attrs["case"]) | {"load": load})
    with pytest.raises(crackgrow.InputError, match="names another file"):
        crackgrow.open(out)


def test_no_folder_of_this_machine_is_stored(out, saved):
    history, samples = saved("stress (MPa),remark\n0,a\n100,b\n"), saved("law.m,colour\n3,1\n3.1,2\n", "samples.csv")
    result = crackgrow.run(plate(load={"history": {"file": history}}), samples, output=out)
    assert [table.name for table in result.case.data_files] == ["table.csv", "samples.csv"]
    assert out.parent.name.encode() not in out.read_bytes()
