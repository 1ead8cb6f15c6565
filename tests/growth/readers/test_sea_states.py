import pytest
from pytest import approx

import crackgrow
from growth_cases import through


def read(tmp_path, text):
    (path := tmp_path / "seas.csv").write_text(text)
    return crackgrow.run(through(load={"sea_states_file": str(path)}, stop={"length": 30, "cycles": "1 year"})).case


@pytest.mark.parametrize(
    "text",
    [
        "rms,frequency,share\n10,0.2,0.75\n20,0.1,0.25\n",
        "Hs (m),Stress RMS (kPa),Tz (s),Probability (%)\n1,10000,5,75\n3,20000,10,25\n",
        "Std dev [MPa];Frequency [Hz];Occurrences\n10;0,2;300\n20;0,1;100\n",
        "rms,fz,hours\n10,0.2,6574.5\n20,0.1,2191.5\n",
    ],
)
def test_the_same_states_however_they_are_headed(tmp_path, text):
    found = read(tmp_path, text)
    assert [(x.rms, x.frequency, x.share) for x in found.load.sea_states] == [
        approx((10, 0.2, 0.75)),
        approx((20, 0.1, 0.25)),
    ]
    assert found.stop.cycles == approx(0.175 * 365.25 * 86400)
    assert not found.data_files[0].warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hs,Tz,share\n1,5,1\n", "rms"),
        ("rms,frequency,share\n10,0.2,0.5\n20,0,0.5\n", "line 3.*frequency must be above 0"),
        ("rms,frequency,share\n10,0.2,5\n20,0.1,5\n", "add to 10"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(crackgrow.InputError, match=message):
        read(tmp_path, text)
