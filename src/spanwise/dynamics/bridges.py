"""Bridges as Augusti, Borri and Ciampoli (1994) model them, across their axis. Units are SI."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats
from spanwise.dynamics.system import GROUND, SHAPES, Response, Spring, System

Properties = Mapping[str, Floats]  # each piers × samples; the isolators' are supports × samples
MOVING_SHARE = 0.247  # of a pier's own mass, that acts at its top


@dataclass(frozen=True)
class Deck:
    span: float
    rigidity: float
    hardening: float  # of the isolators

    def stiffness(self, supports: int) -> Floats:
        """Of a continuous beam, between its supports' sideways movements."""
        element = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        whole = np.zeros((2 * supports, 2 * supports))
        for start in range(0, 2 * supports - 2, 2):
            whole[start : start + 4, start : start + 4] += element
        coupling = whole[::2, 1::2]
        return (
            self.rigidity / self.span**3 * (whole[::2, ::2] - coupling @ np.linalg.solve(whole[1::2, 1::2], coupling.T))
        )


def pier_stiffness(own: Properties) -> Floats:
    height = own["height"]
    return 1 / (
        height**3 * own["cracking"] / (3 * own["rigidity"])
        + 1 / own["sway_stiffness"]
        + height**2 / own["rocking_stiffness"]
    )


def system_of(own: Properties, model: str, deck: Deck | None) -> System:
    """The piers' springs come first. Without a deck, each pier carries its span alone."""
    stiffness, count = pier_stiffness(own), len(own["height"])
    first = count + 2 if deck else 0
    tops = MOVING_SHARE * own["pier_mass"] + (0 if deck else own["deck_mass"])
    dashpots, strength = 2 * own["damping"] * np.sqrt(stiffness * tops), own["yield_moment"] / own["height"]
    springs = [
        Spring(model, first + k, GROUND, stiffness[k], strength[k], own["hardening"][k], SHAPES[model])
        for k in range(count)
    ]
    if deck is None:
        return System(tops, dashpots, springs, 2 * np.pi * np.sqrt(tops / stiffness).min(axis=0))
    carried = np.vstack([own["deck_mass"][:1] / 2, own["deck_mass"], own["deck_mass"][-1:] / 2])
    for k, (device, give) in enumerate(zip(own["isolator_stiffness"], own["isolator_yield"], strict=True)):
        foot = first + k - 1 if 0 < k <= count else GROUND
        springs.append(
            Spring("menegotto_pinto", k, foot, device, device * give, deck.hardening, SHAPES["menegotto_pinto"])
        )
    period = 2 * np.pi * np.sqrt(carried / own["isolator_stiffness"]).min(axis=0)
    return System(
        np.vstack([carried, tops]), np.vstack([0 * carried, dashpots]), springs, period, deck.stiffness(first)
    )


def damage_index(own: Properties, response: Response) -> Floats:
    """Their Eq. 6 at each pier's base."""
    height, hinge, count = own["height"], own["hinge_length"], len(own["height"])
    peak, force, energy = (figure[:count] for figure in response[:3])
    hinge = np.minimum(hinge, height)
    plastic = np.maximum(peak - force / pier_stiffness(own), 0) / (hinge * (height - hinge / 2))
    curvature = force * height * own["cracking"] / own["rigidity"] + plastic
    return (curvature + own["energy_factor"] * np.maximum(energy, 0) / (hinge * own["yield_moment"])) / own[
        "ultimate_curvature"
    ]
