"""Interval arithmetic: limits that a tree's value cannot pass while its variables stay in boxes."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from spanwise.arrays import Value
from spanwise.quantity.evaluation import Setting, evaluate
from spanwise.quantity.functions import EVERY
from spanwise.quantity.tree import Apply, Column, Node, Random, children_for, walk

Limits = tuple[Value, Value]  # NaN where the value may be undefined
_RISING = ("+", "min", "max", "clip", "sqrt", "exp", "log", "log10", "floor", "ceil", "phi")


def enclosure(root: Node, normals: Mapping[Random, Limits], setting: Setting) -> Limits:
    """From limits on each variable's normal, for the setting's one asset."""
    row, moving = int(setting.rows[0]), dict[Node, Limits]()

    def limits(node: Node) -> Limits:
        return moving[node] if node in moving else (evaluate(node, setting),) * 2

    with np.errstate(all="ignore"):
        for node in walk(root, row=row):
            children = children_for(node, row)
            if not any(child in moving for child in children):
                if isinstance(node, Random):
                    law = evaluate(node.law, setting)
                    moving[node] = law.from_normal(normals[node][0]), law.from_normal(normals[node][1])
            elif isinstance(node, Apply):
                moving[node] = _applied(node.function, [limits(child) for child in children])
            else:
                moving[node] = moving[children[0]] if isinstance(node, Column) else (np.nan, np.nan)
        return limits(root)


def _hull(*values: Value) -> Limits:
    return reduce(np.minimum, values), reduce(np.maximum, values)


def _unless(undefined: Value, limits: Limits) -> Limits:
    return np.where(undefined, np.nan, limits[0]), np.where(undefined, np.nan, limits[1])


def _applied(function: str, operands: list[Limits]) -> Limits:
    lows, highs = zip(*operands, strict=True)
    low, high = operands[0]
    straddles = (low <= 0) & (high >= 0)
    if function in _RISING:
        return _hull(EVERY[function].apply(*lows), EVERY[function].apply(*highs))
    match function:
        case "negative":
            return -high, -low
        case "abs":
            least, most = _hull(np.abs(low), np.abs(high))
            return np.where(straddles, 0.0, least), most
        case "sin" | "cos":
            return _unless(~np.isfinite(low + high), (-1.0, 1.0))
        case "*":
            return reduce(lambda a, b: _hull(*(x * y for x in a for y in b)), operands)
        case "/":
            quotients = _hull(*(np.divide(x, y) for x in operands[0] for y in operands[1]))
            return _unless((lows[1] <= 0) & (highs[1] >= 0), quotients)
        case "**":
            bases = (low, high, np.where(straddles, 0.0, low))
            powers = _hull(*(np.power(x, y) for x in bases for y in operands[1]))
            return _unless(((low < 0) & (lows[1] != highs[1])) | (straddles & (lows[1] < 0)), powers)
        case "where":
            return _unless(np.isnan(low + high), _hull(*operands[1], *operands[2]))
        case "<" | "<=" | ">" | ">=" | "==" | "!=" | "and" | "or" | "not":
            return _unless(np.isnan(sum(lows)), (0.0, 1.0))
    return np.nan, np.nan
