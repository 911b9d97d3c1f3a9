"""The ordinal game of Lee, Tong and Dong, in which the defender moves first and is seen to."""

from collections.abc import Sequence
from typing import NamedTuple


class Outcome(NamedTuple):
    defender: str
    attacker: str
    defender_payoff: float
    attacker_payoff: float


def replies(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """What each of the defender's strategies leads to, the best for the defender first. Ties go against the
    defender.
    """
    strategies = dict.fromkeys(outcome.defender for outcome in outcomes)
    found = [
        max((o for o in outcomes if o.defender == strategy), key=lambda o: (o.attacker_payoff, -o.defender_payoff))
        for strategy in strategies
    ]
    return sorted(found, key=lambda outcome: -outcome.defender_payoff)
