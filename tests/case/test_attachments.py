import io

import pandas as pd
import pytest

import crackgrow
from crackgrow.case.attachments import resolve
from crackgrow.display.unit_systems import Units
from crackgrow.report.inputs import input_tables
from crackgrow.report.page import page
from growth_cases import MM, case, through

STEEL = {"modulus": 2e5, "yield_strength": 300, "cyclic_coefficient": 900, "cyclic_exponent": 0.15}
NB3200 = {
    "analysis": "asme-nb3200",
    "material": {"steel": "carbon", "modulus": 2e5, "design_stress_intensity": 160},
    "load": {"alternating_intensity": 300, "primary_secondary_range": 300},
}
# For each key that names a table: a case from the keys that go there, and a table.
KINDS = {
    "cracks_file": (
        lambda keys: {key: value for key, value in case().items() if key != "cracks"} | keys,
        "depth,c\n1,2\n",
    ),
    "geometry.file": (
        lambda keys: through(geometry={"kind": "table", **keys}, cracks=[{"depth": 1}]),
        "size,Y\n1,1\n40,2\n",
    ),
    "load.blocks_file": (lambda keys: through(load=keys), "range,cycles\n100,5\n"),
    "load.history.file": (lambda keys: through(load={"history": keys}), "stress\n0\n100\n"),
    "law.file": (lambda keys: through(law={"kind": "table", **MM, **keys}), "rate,ΔK\n1e-7,50\n1e-2,2000\n"),
    "curve.file": (lambda keys: NB3200 | {"curve": {"modulus": 2e5, **keys}}, "cycles,Sa\n10,900\n1e6,90\n"),
    "load.nodal_forces.file": (
        lambda keys: {
            "analysis": "asme-structural-stress",
            "geometry": {"thickness": 10},
            "material": STEEL,
            "load": {"nodal_forces": keys},
        },
        "position,force\n0,900\n5,800\n",
    ),
    "load.cycle.file": (
        lambda keys: {"analysis": "biaxial", "material": {"preset": "cf8m-aged"}, "load": {"cycle": keys}},
        "axial_strain,shear_strain,axial_stress,shear_stress\n0.004,0,300,0\n-0.004,0,-300,0\n",
    ),
    "material.tensile_curve.file": (
        lambda keys: {"analysis": "ramberg-osgood", "material": {"tensile_curve": keys}},
        "stress,strain (%)\n0,0\n200,0.1\n330,0.5\n520,15\n",
    ),
}


def contents(given):
    return crackgrow.Case.model_validate(given).model_dump(mode="json", exclude={"data_files"})


def test_paths_are_relative_to_the_case(tmp_path):
    assert resolve("data\\a.csv", tmp_path) == tmp_path / "data" / "a.csv"
    assert str(resolve("a.csv")) == "a.csv"


@pytest.mark.parametrize("path", KINDS)
def test_every_kind_of_table_takes_a_frame_and_names_and_accounts_for_its_columns(path, saved):
    build, text = KINDS[path]
    key, frame = path.rpartition(".")[2], pd.read_csv(io.StringIO(text))
    first = frame.columns[0]
    expected = contents(build({key: saved(text).name}))
    assert contents(build({key: frame})) == expected
    assert contents(build({key: frame.rename(columns={first: "Spalte"}), "columns": {first: "Spalte"}})) == expected

    (record,) = crackgrow.Case(**build({key: frame.assign(Operator=7)})).data_files
    assert (record.key, record.unused) == (path, ("column 'Operator'",))
    assert record.warnings == ("a pandas frame: column 'Operator' is not used",)


def test_a_frame_may_stand_where_the_numbers_would():
    series = pd.Series([0, 0.1], name="stress (GPa)")
    for history in (series, {"values": series}):
        assert contents(through(load={"history": history}))["load"]["history"]["values"] == [0, 100]
    given = case(
        cracks=pd.DataFrame({"a (cm)": [0.1], "2c": [4]}), load={"blocks": pd.DataFrame({"Sa": [9], "n": [2]})}
    )
    assert contents(given) == contents(case(load={"blocks": [{"membrane_range": 18, "cycles": 2}]}))


def test_a_readers_warning_reaches_the_result_its_file_and_the_report(saved):
    saved("range,cycles,<b>rig</b>\n100,5,2\n", "blocks.csv")
    crackgrow.run(through(load={"blocks_file": "blocks.csv"}), output="out.h5")
    result, warning = crackgrow.open("out.h5"), "blocks.csv: column '<b>rig</b>' is not used"
    assert result.warnings == result.summary()["warnings"] == [warning]
    (files,) = (table for table in input_tables(result, Units()) if table.title == "Data files")
    assert files.rows[0][:2] == ["load.blocks_file", "blocks.csv"]
    markup = page(result)
    assert markup.count("&lt;b&gt;rig") == 2 and "<b>rig" not in markup


def test_a_dumped_case_keeps_a_record_only_while_it_keeps_the_data(saved):
    saved("range,cycles\n100,5\n", "one.csv")
    saved("range,cycles\n50,5\n", "two.csv")
    first = crackgrow.Case(**through(load={"blocks_file": "one.csv"}))
    dumped = first.model_dump()
    assert crackgrow.Case(**dumped) == first
    assert crackgrow.Case(**dumped | {"load": {"membrane_range": 9}}).data_files is None
    second = crackgrow.Case(**dumped | {"load": {"blocks_file": "two.csv"}})
    assert [record.name for record in second.data_files] == ["two.csv"]


@pytest.mark.parametrize(
    ("load", "message"),
    [
        ({"blocks_file": 5}, "load: blocks_file must be a file's name"),
        ({"blocks_file": "absent.csv"}, "load: absent.csv: no such file"),
        ({"blocks_file": "table.csv", "Blocks": [{"cycles": 1}]}, "give blocks_file or blocks, not both"),
        ({"membrane_range": 9, "columns": {}}, "beside the key that names"),
        ({"history": {"file": "table.csv", "column": 1.5}}, "load.history: column: must be"),
        ({"history": {"file": "table.csv", "wrapped": "yes"}}, "wrapped: must be true or false"),
        ({"membrane_amplitude": 9}, "membrane_range is twice the amplitude"),
    ],
)
def test_refusals(saved, load, message):
    saved("range,cycles\n100,5\n")
    with pytest.raises(crackgrow.InputError, match=message):
        crackgrow.run(through(load=load))
