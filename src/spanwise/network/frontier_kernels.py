"""The frontier method's steps: from each state, the states after a link has failed or stood.

A state is a row of words. The last holds the trip's origin and destination (each plus one, in 32 bits)
until they reach the frontier, so that trips share states from then on.
"""

import numpy as np

from spanwise.arrays import Ints, Words
from spanwise.jit import kernel

ROUTED, CUT = -1, -2  # the two fates; other children are states, from 0
ALONE = 0xDCBA9876543210  # each slot labelled with its own number
_ORIGIN, _DESTINATION = 14, 15
_NIBBLES = 0x11111111111111
_LOW_HALF = 0xFFFFFFFF


@kernel
def number_rows(rows: Words, numbers: Ints) -> Words:
    """Numbers the distinct rows in order of appearance, skipping those whose number is negative."""
    width = rows.shape[1]
    bits = 4
    while (1 << bits) < 1.5 * len(rows):
        bits += 1
    table = np.full(1 << bits, -1, np.int32)
    distinct = np.empty_like(rows)
    count = 0
    for i in range(len(rows)):
        if numbers[i] < 0:
            continue
        mixed = 0
        for k in range(width):
            mixed = (mixed ^ rows[i, k] ^ (rows[i, k] >> 29)) * 0x1E3779B97F4A7C15
        position = (mixed >> (64 - bits)) & (len(table) - 1)
        while table[position] >= 0:
            k = 0
            while k < width and distinct[table[position], k] == rows[i, k]:
                k += 1
            if k == width:
                break
            position = (position + 1) & (len(table) - 1)
        if table[position] < 0:
            table[position] = count
            for k in range(width):
                distinct[count, k] = rows[i, k]
            count += 1
        numbers[i] = table[position]
    return distinct[:count]


@kernel
def _labelled(labels: int, label: int) -> int:
    """The lowest bit of each nibble that holds this label."""
    differ = labels ^ (label * _NIBBLES)
    return ~(differ | differ >> 1 | differ >> 2 | differ >> 3) & _NIBBLES


@kernel
def two_way_step(states: Words, slots: Ints, entering: Ints, leaving: Ints, children: Words, fates: Ints) -> None:
    """Word 0 gives each slot a label: that of a trip's end if it is joined to one, else its group's first slot."""
    for i in range(len(states)):
        start, waiting = states[i, 0], states[i, 1]
        for end in range(2):
            for side in range(2):
                if entering[end] >= 0 and (waiting >> 32 * side) & _LOW_HALF == entering[end] + 1:
                    start ^= (slots[end] ^ (_ORIGIN + side)) << 4 * slots[end]
                    waiting &= ~(_LOW_HALF << 32 * side)
        for stands in range(2):
            labels, fate = start, 0
            if stands:
                a, b = (labels >> 4 * slots[0]) & 15, (labels >> 4 * slots[1]) & 15
                low, high = min(a, b), max(a, b)
                if low == _ORIGIN and high == _DESTINATION:
                    fate = ROUTED
                labels ^= _labelled(labels, low if high >= _ORIGIN else high) * (low ^ high)
            for end in range(2):
                if fate or not leaving[end]:
                    continue
                slot = slots[end]
                label = (labels >> 4 * slot) & 15
                others = _labelled(labels, label) & ~(1 << 4 * slot)
                labels ^= (label ^ slot) << 4 * slot
                if label >= _ORIGIN and not others:
                    fate = CUT
                elif label == slot and others:
                    first = slot + 1
                    while not (others >> 4 * first) & 1:
                        first += 1
                    labels ^= others * (slot ^ first)
            child = 2 * i + stands
            children[child, 0], children[child, 1], fates[child] = labels, waiting, fate


@kernel
def _add_arc(reach: Ints, a: int, b: int) -> bool:
    """Whether the arc completes a route. Nodes tied to a trip's end keep no other ties."""
    if (reach[_ORIGIN] >> b) & 1 or (reach[_DESTINATION] >> a) & 1:
        return False
    from_origin, to_destination = (reach[_ORIGIN] >> a) & 1, (reach[_DESTINATION] >> b) & 1
    if from_origin and to_destination:
        return True
    after = reach[b] | 1 << b
    if from_origin:
        reach[_ORIGIN] |= after
    for x in range(_ORIGIN):
        if x == a or (reach[x] >> a) & 1:
            reach[_DESTINATION] |= to_destination << x
            reach[x] |= after & ~(1 << x)
    tied = reach[_ORIGIN] | reach[_DESTINATION]
    for x in range(_ORIGIN):
        reach[x] = 0 if (tied >> x) & 1 else reach[x] & ~tied
    return False


@kernel
def one_way_step(
    states: Words, slots: Ints, entering: Ints, leaving: Ints, oneway: bool, children: Words, fates: Ints
) -> None:
    """Words 0 to 3 hold 16 sets: what each slot reaches, what the origin reaches, what reaches the destination."""
    reach = np.empty(16, np.int64)
    for child in range(2 * len(states)):
        i, fate = child >> 1, 0
        waiting = states[i, 4]
        for x in range(16):
            reach[x] = (states[i, x >> 2] >> 16 * (x & 3)) & 0xFFFF
        for end in range(2):
            for side in range(2):
                if entering[end] >= 0 and (waiting >> 32 * side) & _LOW_HALF == entering[end] + 1:
                    reach[_ORIGIN + side] = 1 << slots[end]
                    waiting &= ~(_LOW_HALF << 32 * side)
        for end in range((child & 1) * (1 if oneway else 2)):
            if _add_arc(reach, slots[end], slots[1 - end]):
                fate = ROUTED
        for end in range(2):
            if leaving[end] and not fate:
                bit = 1 << slots[end]
                if reach[_ORIGIN] == bit or reach[_DESTINATION] == bit:
                    fate = CUT
                reach[slots[end]] = 0
                for x in range(16):
                    reach[x] &= ~bit
        for word in range(4):
            x = 4 * word
            children[child, word] = reach[x] | reach[x + 1] << 16 | reach[x + 2] << 32 | reach[x + 3] << 48
        children[child, 4], fates[child] = waiting, fate
