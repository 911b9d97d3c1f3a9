"""Figures as people say them."""

import math
from collections.abc import Mapping, Sequence

NONE = "–"


def number(value: float | None, digits: int = 3) -> str:
    if value is None:
        return NONE
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if 1e-4 <= abs(rounded) < 1e15:
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
        text = f"{rounded:,.{decimals}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def large(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= abs(rounded) < 1e15:
            return f"{number(rounded / size, digits)} {word}"
    return number(rounded, digits)


def money(value: float | None, currency: str | None, digits: int = 3) -> str:
    return NONE if value is None else f"{large(value, digits)} {currency or ''}".strip()


def percent(value: float | None, digits: int = 3) -> str:
    if value is None:
        return NONE
    text = number(100 * value, digits)
    return "over 99.9%" if text == "100" and value < 1 - 1e-12 else f"{text}%"


def chance(value: float | None, digits: int = 3) -> str:
    """12.5%, or 1 in 2,400."""
    if value is None or value == 0:
        return number(value)
    if value < 1e-15:
        return number(value, 2)
    return percent(value, digits) if value >= 0.01 else f"1 in {large(1 / value, min(digits, 2))}"


def frequency(rate: float | None, digits: int = 3) -> str:
    """A rate a year. A large one is not a chance."""
    if rate is None:
        return NONE
    return f"{number(rate, digits)} times a year" if rate > 0.1 else f"{chance(rate, digits)} a year"


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def listing(names: Sequence[str], most: int = 5) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def assignments(values: Mapping[str, float], digits: int = 4) -> str:
    return listing([f"{name} = {number(value, digits)}" for name, value in values.items()], 8)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
