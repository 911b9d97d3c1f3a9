"""`game`: which protection to choose, where an opponent sees it and then chooses."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.decision.game import Outcome, replies
from spanwise.errors import refusal, some
from spanwise.quantity.quantity import Quantity
from spanwise.study.spec import Amount, Id, Spec


class OutcomeSpec(Spec):
    """A pair of strategies, and how each side ranks it."""

    defender: Id = Field(description="The defender's strategy.")
    attacker: Id = Field(description="The opponent's.")
    payoffs: list[Amount] = Field(
        min_length=2, max_length=2, description="The defender's, then the opponent's; more is better."
    )


class Analysis(AnalysisSpec):
    """The defender's best strategy, where the defender moves first."""

    outcomes: list[OutcomeSpec] = Field(min_length=1, description="Every pair of strategies.")

    def prepare(self, preparation: Preparation) -> Job:
        payoffs: dict[tuple[str, str], list[Quantity]] = {}
        for own in self.outcomes:
            if (own.defender, own.attacker) in payoffs:
                raise refusal(own.place, f"'{own.defender}' against '{own.attacker}' is given twice", "Keep one.")
            payoffs[own.defender, own.attacker] = [
                preparation.quantity(p, "payoff", fixed=True, place=own.place) for p in own.payoffs
            ]
        defences, responses = (dict.fromkeys(side) for side in zip(*payoffs, strict=True))
        if absent := [f"{d} against {a}" for d in defences for a in responses if (d, a) not in payoffs]:
            preparation.findings.warn(f"{some(absent, 3)} is not listed, and is taken to be impossible", self.place)
        return partial(_run, payoffs)


@dataclass(kw_only=True)
class GameResult(Result):
    unit: str = "rank"
    exact: bool = True
    defender: str
    attacker: str
    payoffs: tuple[float, float]
    replies: list[dict[str, Any]]


def _run(payoffs: dict[tuple[str, str], list[Quantity]], context: Context) -> GameResult:
    setting = context.setting
    found = replies(
        [Outcome(*pair, ours.number(setting), theirs.number(setting)) for pair, (ours, theirs) in payoffs.items()]
    )
    if equals := [outcome.defender for outcome in found[1:] if outcome.defender_payoff == found[0].defender_payoff]:
        context.warn(f"{some(equals)} serves the defender just as well; the first listed is given")
    listed = [{"defender": outcome.defender, "attacker": outcome.attacker, "payoffs": outcome[2:]} for outcome in found]
    return GameResult(defender=found[0].defender, attacker=found[0].attacker, payoffs=found[0][2:], replies=listed)
