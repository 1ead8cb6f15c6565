"""What a list's flaws are called."""

from typing import Any

from crackgrow.display.text import printable


def listed_names(case: Any) -> list[str]:
    """In the order of the case's cracks. One without a name goes by its number."""
    return [printable(crack.name or "").strip() or f"crack {i}" for i, crack in enumerate(case.cracks)]
