"""A bundled table of numbers, by column."""

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.resources import data_rows


def data_columns(name: str, *text: str) -> dict[str, Floats]:
    """All but the columns named as `text`. A blank cell is NaN."""
    rows = data_rows(name)
    return {key: np.array([float(row[key] or "nan") for row in rows]) for key in rows[0] if key not in text}
