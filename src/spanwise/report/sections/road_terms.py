"""How a network's metric is named and said."""

from dataclasses import dataclass

from spanwise.report import wording
from spanwise.report.section import Json

INDEPENDENCE = (
    "Given the intensities, bridges fail independently. The network is solved for each intensity and then "
    "averaged over the hazard (Augusti, Borri and Ciampoli, 1994, Eq. 3)."
)


@dataclass(frozen=True)
class Terms:
    result: Json

    @property
    def subject(self) -> str:
        scope = self.result["scope"]
        if scope["trip"]:
            return f"the chance of losing the route from {scope['trip']}"
        if self.result["metric"] == "any_disconnection":
            return "the chance that some trip has no route"
        return "the expected share of trips with no route"

    @property
    def condition(self) -> str:
        """What follows the figures in a sentence."""
        scope = self.result["scope"]
        if self.result["basis"] == "per_year":
            return ""
        return f" in an event of level {scope['level']}" if scope["level"] else " in the event"

    @property
    def label(self) -> str:
        name = "Chance of a cut" if self.result["unit"] == "probability" else "Share of trips cut"
        return f"{name}, {self.per}"

    @property
    def per(self) -> str:
        return self.result["basis"].replace("_", " ")

    def say(self, value: float | None) -> str:
        digits, yearly = 3 if self.result["exact"] else 2, self.result["basis"] == "per_year"
        if self.result["unit"] == "probability":
            return wording.frequency(value, digits) if yearly else wording.chance(value, digits)
        return wording.percent(value, digits) + (" a year" if yearly else "")

    def exactly(self, value: float | None) -> str:
        return f"{wording.number(value)} {self.per}"
