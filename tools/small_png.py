"""Keeps the manual's pictures small."""

from pathlib import Path
from typing import IO

from PIL import Image

_WIDEST = 1200


def save_small(source: Path | IO[bytes], target: Path) -> None:
    """With a palette, and no wider than a page needs."""
    with Image.open(source) as opened:
        image = opened.convert("RGB")
    image.thumbnail((_WIDEST, 4 * _WIDEST), Image.Resampling.LANCZOS)
    target.parent.mkdir(parents=True, exist_ok=True)
    image.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(target, optimize=True)
