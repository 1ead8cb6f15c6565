"""Averages away the ripples of a map that a life cannot feel.

Each of thousands of levels leaves a ripple where it opens. A stepper that samples them must take short steps, and the
map outgrows the processor's cache. So each band of rows is halved for as long as the cycles across it stay the same.
"""

import numpy as np

from crackgrow.array_types import Floats

# Rows that are dropped are a curve, and no ripple, if their mean is this part of their root mean square.
_CURVED = 0.7
# Ripples change slowly from column to column, so errors are worked out in one of this many.
_CHECKED = 4


def _halved(bands: Floats) -> tuple[Floats, Floats]:
    """With every other row dropped and the area kept, by the 5/3 wavelet's lifting; and what was lost."""
    kept = bands[:, ::2].copy()
    lost = bands[:, 1::2] - (kept[:, :-1] + kept[:, 1:]) / 2
    kept += (np.concatenate([lost[:, :1], lost], axis=1) + np.concatenate([lost, lost[:, -1:]], axis=1)) / 4
    return kept, lost


def _middles(bands: Floats, count: int) -> Floats:
    """The straight lines between rows, at the middles of so many equal parts of each band."""
    row, part = np.divmod((np.arange(count) + 0.5) / count * (bands.shape[1] - 1), 1)
    low, high = (bands[:, row.astype(np.intp) + i, ::_CHECKED] for i in (0, 1))
    return low + part[:, None] * (high - low)


def thinned(bands: Floats, cycles: Floats, lives: Floats, tolerance: float) -> list[Floats]:
    """`bands` is (bands, rows, columns) of log2 of a rate, with `cycles` between each two rows.

    `lives` has for each band the fewest cycles that count as a life there.
    """
    exact, found, going = _middles(bands, cycles.shape[1]), list(bands), np.arange(len(bands))
    while len(going) and bands.shape[1] > 2:
        bands, lost = _halved(bands)
        errors = np.exp2(exact[going] - _middles(bands, cycles.shape[1])) - 1
        gained = np.abs(np.cumsum(errors * cycles[going, :, None], axis=1)).max(axis=2)
        # A life begins in one band and ends in another, and gains what is left over in all between.
        good = (gained.max(axis=1) <= tolerance / 3 * lives[going]) & (
            gained[:, -1] <= tolerance / 3 * cycles[going].sum(axis=1)
        )
        ripples = _CURVED * np.sqrt(np.square(lost[..., 0]).mean(axis=1))
        good &= np.abs(lost[..., 0].mean(axis=1)) <= np.maximum(ripples, tolerance)
        bands, going = bands[good], going[good]
        for place, band in zip(going, bands, strict=True):
            found[place] = band
    return found
