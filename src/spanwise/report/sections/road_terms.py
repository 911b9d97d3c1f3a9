"""How a network's metric is named and said."""

from dataclasses import dataclass

from spanwise.report import wording
from spanwise.report.section import Json

INDEPENDENCE = (
    "Given the intensities, bridges fail independently. The network is solved for each intensity and then "
    "averaged over the hazard (Augusti, Borri and Ciampoli, 1994, Eq. 3)."
)
_SUBJECTS = {
    "delay": "the expected extra travel time",
    "lost_capacity": "the expected fall in capacity",
    "downtime": "the expected time without a route",
    "loss": "the expected loss",
    "worst_loss": "the largest expected loss at any one asset",
}
_NAMES = {
    "delay": "Extra travel time",
    "lost_capacity": "Capacity lost",
    "downtime": "Days without a route",
    "loss": "Loss",
    "worst_loss": "Largest loss at one asset",
}
_SAID = {"demand × link time": "units of time", "capacity": "units", "money": None}


@dataclass(frozen=True)
class Terms:
    result: Json

    @property
    def subject(self) -> str:
        scope, metric = self.result["scope"], self.result["metric"]
        if metric in _SUBJECTS:
            return _SUBJECTS[metric] + (f" from {scope['trip']}" if scope["trip"] and "loss" not in metric else "")
        if scope["trip"]:
            return f"the chance of losing the route from {scope['trip']}"
        if metric == "any_disconnection":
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
        return f"{self.name}, {self.per}"

    @property
    def name(self) -> str:
        cut = "Chance of a cut" if self.result["unit"] == "probability" else "Share of trips cut"
        return _NAMES.get(self.result["metric"], cut)

    @property
    def per(self) -> str:
        return self.result["basis"].replace("_", " ")

    def say(self, value: float | None) -> str:
        digits, yearly = 3 if self.result["exact"] else 2, self.result["basis"] == "per_year"
        if self.result["unit"] == "probability":
            return wording.frequency(value, digits) if yearly else wording.chance(value, digits)
        unit = self.result["unit"]
        text = (
            wording.percent(value, digits)
            if unit == "share of demand"
            else wording.money(value, _SAID.get(unit, unit), digits)
        )
        return text + (" a year" if yearly else "")

    def exactly(self, value: float | None) -> str:
        return f"{wording.number(value, 3 if self.result['exact'] else 2)} {self.per}"
