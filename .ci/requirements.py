"""Prints the package's dependencies for pip. With --lowest, those of a cluster too, each at its stated minimum."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
requirements = project["dependencies"]
if "--lowest" in sys.argv:
    requirements = [each.replace(">=", "==") for each in requirements + project["optional-dependencies"]["cluster"]]
print("\n".join(requirements))
