"""The package imports its public names lazily, so editors and type checkers are told of them apart."""

import ast
from pathlib import Path

import mypy.api

import crackgrow

NAMES = [*crackgrow.__all__, "open"]
SOURCE = Path(crackgrow.__file__)


def test_a_type_checker_sees_every_public_name_and_no_other():
    uses = "".join(f"crackgrow.{name}\n" for name in [*NAMES, "misspelt"])
    Path("script.py").write_text(f"import crackgrow\n{uses}")
    out, _, _ = mypy.api.run(["--follow-imports=skip", "--no-implicit-reexport", "script.py", str(SOURCE)])
    (error,) = (line for line in out.splitlines() if line.startswith("script.py") and "error" in line)
    assert 'has no attribute "misspelt"' in error


def test_it_sees_the_objects_that_a_program_gets():
    seen = {"__name__": "crackgrow"}
    module = ast.parse(SOURCE.read_text(encoding="utf-8"))
    module.body = [line for node in module.body for line in (node.body if isinstance(node, ast.If) else [node])]
    exec(compile(module, SOURCE, "exec"), seen)
    assert [name for name in NAMES if seen.get(name) is not getattr(crackgrow, name)] == []
