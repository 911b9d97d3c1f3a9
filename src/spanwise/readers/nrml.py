"""OpenQuake's fragility models, in NRML 0.5."""

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Place, refusal
from spanwise.fragility.bounded import Bounded
from spanwise.hazard.events import measure_name
from spanwise.readers.files import File
from spanwise.readers.numbers import plain_number
from spanwise.readers.xml import Element, elements

_REMEDY = "Use a fragility model in NRML 0.5, whole."


def read_nrml(file: File) -> tuple[tuple[str, ...], dict[str, tuple[str, Bounded]]]:
    """The limit states; and each function's measure and curves, by its id."""
    found = list(elements(file, ("limitStates", "fragilityFunction")))
    states = tuple(word for own in found if own.tag == "limitStates" for word in own.text.replace(",", " ").split())
    functions = {own["id"]: _function(own, states) for own in found if own.tag == "fragilityFunction"}
    if not states or not functions:
        raise refusal(Place(file.name), "the file has no limitStates, or no fragilityFunction", _REMEDY)
    return states, functions


def _numbers(text: str, place: Place) -> Floats:
    values = np.array([plain_number(word) for word in text.replace(",", " ").split()])
    if not len(values) or not (values >= 0).all():
        raise refusal(place, f"'{text[:30]}' stands where numbers of 0 or more should", _REMEDY)
    return values


def _function(own: Element, states: tuple[str, ...]) -> tuple[str, Bounded]:
    discrete = own["format"] == "discrete"
    by_state = {item["ls"]: item for item in own.each("poes" if discrete else "params")}
    if len(own.each("imls")) != 1 or not states or set(by_state) != set(states):
        raise refusal(own.place, f"'{own['id']}' lacks its imls, or a curve for some limit state", _REMEDY)
    levels = own.each("imls")[0]
    harmless, low, high = (
        _numbers(levels.attributes.get(key, usual), levels.place)[0]
        for key, usual in (("noDamageLimit", "0"), ("minIML", "0"), ("maxIML", "1e300"))
    )
    if discrete:
        at, chances = (
            _numbers(levels.text, levels.place),
            [_numbers(by_state[state].text, own.place) for state in states],
        )
        if (np.diff(at) <= 0).any() or any(len(row) != len(at) or row.max() > 1 for row in chances):
            raise refusal(own.place, f"'{own['id']}' needs rising imls, and a chance at each", _REMEDY)
        return measure_name(levels["imt"]), Bounded(harmless, table=(at, np.array(chances)))
    mean, spread = np.array(
        [[_numbers(by_state[state][key], own.place)[0] for key in ("mean", "stddev")] for state in states]
    ).T
    if not 1e-9 < min(mean.min(), spread.min()) <= max(mean.max(), spread.max()) < 1e9:
        raise refusal(own.place, f"'{own['id']}' needs a mean and a stddev above 0", _REMEDY)
    ratio = 1 + (spread / mean) ** 2  # they are the moments of the intensity itself
    return measure_name(levels["imt"]), Bounded(harmless, (low, high), (mean / np.sqrt(ratio), np.sqrt(np.log(ratio))))
