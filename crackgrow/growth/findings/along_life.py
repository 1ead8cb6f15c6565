"""ΔK, Kr and Lr at each row of a history, and the curve that the last two are judged by."""

from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.loading.level_table import of_samples
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.growth.packing.packed import Packed
from crackgrow.growth.packing.sample_physics import ArrayLevels, Functions, physics_of
from crackgrow_kernels import assessment, fronts
from crackgrow_kernels.cracks import Crack, Marks, Point, Setting
from crackgrow_kernels.formulas.assessment_diagram import Diagram, allowed_kr
from crackgrow_kernels.levels import Levels, State
from crackgrow_kernels.limits import judged_flaws, over_peaks
from crackgrow_kernels.physics import Physics
from crackgrow_kernels.stepping.job import CRACK_ROWS, HISTORY_COLUMNS, LINK, NOTED_COLUMNS

DELTA_K = ("delta_k_depth", "delta_k_left", "delta_k_right")
_ALONE = HISTORY_COLUMNS.index("alone")
# What is taken of the rest of a crack's row where nothing was noted.
_NONE_NOTED = np.array([0.0, 1.0, 1.0, 1.0, *[0.0] * 2, *[np.nan] * 3, *Marks()])
# Tips with a higher factor than this are touching.
_MOST_FACTOR = 1e3
_CURVE_POINTS = 41


def _tidied(rows: Floats) -> Floats:
    """In order, with one row for a crack of one kind at one time.

    K is unbounded where two tips touch. Such a row takes the notes of its crack's row before, or else after.
    """
    rows = rows[np.lexsort(rows[:, 2::-1].T)]
    keys = rows[:, [0, 1, 2, *map(HISTORY_COLUMNS.index, ("through", "centre_depth", "left_edge", "right_edge"))]]
    rows = rows[np.any(np.diff(keys, axis=0, append=-1) != 0, axis=1)] if len(rows) else rows
    places, noted = np.arange(len(rows)), rows[:, _ALONE + 1 : _ALONE + 4].max(axis=1) < _MOST_FACTOR
    before = np.maximum.accumulate(np.where(noted, places, 0))
    after = np.minimum.accumulate(np.where(noted, places, len(rows) - 1)[::-1])[::-1]
    found = np.tile(_NONE_NOTED, (len(rows), 1))
    for source in (after, before):
        fits = noted[source] & np.all(rows[source, :2] == rows[:, :2], axis=1)
        found[fits] = rows[source[fits], _ALONE:]
    found[~noted, 1 + NOTED_COLUMNS.index("flaw_depth")] = np.nan
    rows[:, _ALONE:] = found
    return rows


def _largest_levels(load: Spectrum, physics: Physics, samples: Any) -> Levels:
    """Those among which the largest ΔK is found. Of a Weibull load, the one that it quotes."""
    if load.kind in ("constant", "weibull"):
        return physics.levels
    rows = load.table.rows[samples if len(load.table.rows) > 1 else 0]
    is_ranked = load.kind == "levels" and not load.table.states
    return ArrayLevels(
        rows[[np.argmax(load.table.sizes)]] if is_ranked else rows, load.table.states, physics.model.enveloped
    )


def _in_diagram(physics: Physics, crack: Crack, setting: Setting) -> dict[str, Floats]:
    """Under the peak load, and as the flaw, that brings it nearest to the curve."""
    found = []
    for a, c, own in judged_flaws(physics, crack, setting):

        def look(state: State, a: Any = a, c: Any = c, own: Setting = own) -> list[Any]:
            stress = assessment.reference_stress(physics, a, c, own, state)
            stands = assessment.standing(physics, fronts.judged_points(physics, a, c, own), stress, state)
            found.append(np.atleast_2d(*np.broadcast_arrays(stands.margin(physics.p.together(Diagram)), *stands[:2])))
            return [0.0]

        over_peaks(physics, own, None, look, 1)
    margins, kr, lr = np.concatenate(found, axis=1)
    worst = np.argmax(np.nan_to_num(margins, nan=-np.inf), axis=0), np.arange(margins.shape[1])
    return {"kr": kr[worst], "lr": lr[worst]}


def mark_columns(packed: Packed, samples: Any, marks: Marks) -> dict[str, Any]:
    """Those that the model has, as a table shows them. A centre's depth is from the geometry's face."""
    is_turned = marks.far_face * marks.centre_depth > 0
    from_far = of_samples(packed.parameters.get("thickness", np.inf), samples) - marks.centre_depth
    shown = {
        "stress": ("stress_factor", marks.stress),
        "centre_depth": ("centre_depth", np.where(is_turned, from_far, marks.centre_depth)),
        "toe_angle": ("toe_angle", marks.toe_angle),
        "toe_sharpness": ("toe_radius", np.abs(marks.toe_sharpness)),
        "offset": ("offset", (marks.above - marks.below) / 2),
    }
    shown |= {
        name: (name, getattr(marks, name).astype(np.int64))
        for name in ("through", "far_face", "left_edge", "right_edge")
    }
    return dict(shown[name] for name in packed.model.marks if name in shown)


def described(packed: Packed, history: Floats, functions: Functions) -> dict[str, Any]:
    """The columns of a backend's history. ΔK is under the load's largest range."""
    own = dict(zip(HISTORY_COLUMNS, _tidied(history).T.copy(), strict=True))
    model, samples = packed.model, own["sample"].astype(np.intp)
    physics, crack = (
        physics_of(packed, samples, functions, peaks_only=True),
        Crack(own["depth"], own["left"], own["right"]),
    )
    marks = Marks(*(own[name] for name in Marks._fields))
    setting = Setting(marks, crack.centre, own["alone"] > 0, own["filled"], own["lost"])
    setting = setting._replace(cycles=own["cycles"])
    front = fronts.front(physics, crack.depth, crack.half_length, setting)
    points = list(map(Point.times, [*front, front[-1], front[-1]], (own[name] for name in NOTED_COLUMNS[:3])))
    levels = _largest_levels(packed.load, physics, samples)
    delta_k = levels.largest(lambda level: [physics.cycle(point, level, crack.depth).delta_k for point in points], 3)
    columns = {"sample": samples, "crack": own["crack"], "cycles": own["cycles"]}
    columns |= dict(zip(("depth", "left_tip", "right_tip", *DELTA_K), (*crack, *delta_k), strict=True))
    columns |= mark_columns(packed, samples, marks)
    if "fad" in model.stops:
        if model.combines:
            known = ~np.isnan(own["flaw_depth"])
            flaw = [np.where(known, own[f"flaw_{key}"], own[key]) for key in CRACK_ROWS[:LINK]]
            setting = setting._replace(flaw=(Crack(*flaw[:3]), Marks(*flaw[3:])))
        columns |= _in_diagram(physics, crack, setting)
    return columns


def assessment_curve(packed: Packed) -> dict[str, Floats]:
    """As (samples, points), down to the axis at the cut-off."""
    curve = Diagram(*(np.full(len(packed.counts), packed.parameters[name])[:, None] for name in Diagram._fields))
    elastic = np.linspace(0, np.nextafter(1, 0), _CURVE_POINTS) + 0 * curve.fad_cut_off
    lr = np.hstack([elastic, 1 + np.r_[np.linspace(0, 1, _CURVE_POINTS // 4), 1] * (curve.fad_cut_off - 1)])
    return {"lr": lr, "kr": allowed_kr(lr, curve) * (np.arange(lr.shape[1]) < lr.shape[1] - 1)}
