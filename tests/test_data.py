"""Every bundled table says where it came from, and on what terms."""

import re

from crackgrow import resources

DATA = resources.folder("data")
NOTICE = (DATA / "NOTICE.md").read_text(encoding="utf-8")


def test_every_file_has_an_origin_and_a_licence():
    entries = re.findall(r"^\| (`.+`) \| (\S.*) \| (\S.*) \|$", NOTICE, re.MULTILINE)
    listed = {name for files, _, _ in entries for name in re.findall(r"`(.+?)`", files)}
    files = {path.relative_to(DATA).as_posix() for path in DATA.rglob("*") if path.is_file()}
    licences = set(re.findall(r"\]\((licences/.+?)\)", NOTICE))
    assert files == listed | licences | {"NOTICE.md"}
