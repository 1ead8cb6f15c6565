"""The sketches cover every geometry, and their labels are a case's keys."""

import re
from typing import get_args

from matplotlib.text import Text

from crackgrow.growth.schema.bodies import Geometry
from crackgrow.growth.schema.cracks import Crack
from crackgrow.growth.schema.loads import Load
from crackgrow.growth.schema.weld import Weld
from geometry_sketches import FOLDER, SKETCHES, draw


def test_every_kind_and_size_is_sketched_under_its_own_key():
    labels = " ".join(text.get_text() for name in SKETCHES for text in draw(name).findobj(Text))
    assert set(re.findall(r'kind = "(.+?)"', labels)) == set(get_args(Geometry.model_fields["kind"].annotation))
    words = set(re.findall(r"\w+", labels))
    assert words >= {*Geometry.model_fields, "depth", "half_length", "position", "offset", "ligament"}
    keys = {key for table in (Geometry, Weld, Crack, Load) for key in table.model_fields}
    assert {word for word in words if "_" in word} <= keys


def test_the_page_shows_every_sketch():
    page = (FOLDER.parents[1] / "geometries.md").read_text(encoding="utf-8")
    assert set(re.findall(r"images/geometries/(.+?)\.png", page)) == set(SKETCHES)
