import crackgrow
from crackgrow.case.batch import Assumption

SAFE_END = Assumption("geometry.width", "The plate is <narrow>")


def test_what_a_case_assumes_reaches_every_output(monkeypatch, edited, cli, tmp_path):
    path = edited("notch")
    monkeypatch.setattr(type(crackgrow.load(path)), "assumed", lambda case, values: [SAFE_END])
    assert SAFE_END._asdict() in cli("run", path, "--json").json["assumed"]
    assert "To relax this, give geometry.width." in cli("run", path, "-o", "out.h5").out.partition("Assumed")[2]
    monkeypatch.undo()
    opened = crackgrow.open(tmp_path / "out.h5")
    assert SAFE_END in opened.assumed
    assert str(SAFE_END) in repr(opened)
    opened.report(tmp_path / "page.html")
    assert "The plate is &lt;narrow&gt;." in (tmp_path / "page.html").read_text(encoding="utf-8")
