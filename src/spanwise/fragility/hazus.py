"""Hazus classes and fragility curves for highway bridges."""

from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.coefficients import published

STATES = ("slight", "moderate", "extensive", "complete")
MEASURE = "SA(1.0)"
SHAPE_MEASURE = "SA(0.3)"
DISPERSION = 0.6


def _classes() -> list[dict[str, str]]:
    return published("spanwise.fragility", "hazus_classes.csv")


def class_names() -> list[str]:
    """The classes, in the order by which `classify` and `curves` number them."""
    return [row["class"] for row in _classes()]


def classify(
    *, california: Flags, year_built: Floats, code: Floats, spans: Floats, max_span: Floats, length: Floats
) -> Ints:
    """Each bridge's class. `code` is 100 × NBI item 43A + item 43B; lengths are in metres."""
    facts = {
        "long_span": max_span > 150,
        "one_span": spans == 1,
        "seismic": year_built >= np.where(california, 1975, 1990),
        "california": california,
        "short": length < 20,
    }
    matches = []
    for row in _classes():
        match = (code >= float(row["code_from"] or "-inf")) & (code <= float(row["code_to"] or "inf"))
        for name, fact in facts.items():
            if row[name]:
                match &= fact == (row[name] == "1")
        matches.append(match)
    return np.argmax(matches, axis=0)


@dataclass(frozen=True)
class Curves:
    base: Floats  # bridges × states, with K_skew and K_3D applied
    takes_shape: Flags

    def medians(self, long_to_short: Floats | None = None) -> Floats:
        """Given Sa(1.0) / Sa(0.3) at each bridge, where the hazard has both; otherwise K_shape is 1."""
        if long_to_short is None:
            return self.base
        k_shape = np.where(self.takes_shape & (long_to_short > 0), np.fmin(1, 2.5 * long_to_short), 1.0)
        medians = np.broadcast_to(self.base, (*k_shape.shape, len(STATES))).copy()
        medians[..., 0] *= k_shape
        return medians


def curves(classes: Ints, spans: Floats, skew: Floats) -> Curves:
    table = np.array([[float(row[name]) for name in (*STATES, "a", "b", "shape")] for row in _classes()])
    medians, (a, b, shape) = table[classes, :4], table[classes, 4:].T
    k_3d = np.where(spans > 1, 1 + a / (np.maximum(spans, 2) - b), 1.0)
    # 99 is the code for a skew that varies, and 90 would mean certain failure.
    k_skew = np.sqrt(np.cos(np.radians(np.where(skew >= 90, 45.0, skew))))
    medians[:, 1:] *= (k_3d * k_skew)[:, None]
    return Curves(medians, shape == 1)


def _by_state(column: str) -> Floats:
    return np.array([float(row[column]) for row in published("spanwise.fragility", "hazus_states.csv")])


def restoration_days() -> Floats:
    return _by_state("restoration_days")


def repair_ratios(spans: Floats) -> Floats:
    """Bridges × states: the share of the replacement cost. Complete damage takes two spans of a longer bridge."""
    ratios = np.tile(_by_state("repair_ratio"), (len(spans), 1))
    ratios[:, -1] *= 2 / np.maximum(spans, 2)
    return ratios
