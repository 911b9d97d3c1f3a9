"""The rules by which owners rank bridges today, to compare a plan with."""

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.retrofit.objectives import picked
from spanwise.retrofit.solver import ceiling, price


def down_the_list(priority: Floats, preference: Floats, cost: Floats, budget: float) -> Ints:
    """Each asset in turn takes the choice of least `preference` that the money left allows; infinite means never."""
    choices = cost.argmin(axis=1)
    spare, extra = ceiling(budget) - price(cost, choices), (cost - picked(cost, choices)[:, None]).tolist()
    ranked, wanted = np.argsort(preference, axis=1, kind="stable").tolist(), np.isfinite(preference + cost).tolist()
    for asset in np.argsort(-priority, kind="stable").tolist():
        for choice in ranked[asset]:
            if wanted[asset][choice] and extra[asset][choice] <= spare:
                choices[asset], spare = choice, spare - extra[asset][choice]
                break
    return choices


def ranked_plans(
    harm: Floats, traffic: Floats | None, changes: Floats, cost: Floats, budget: float
) -> dict[str, list[Ints]]:
    """Each rule's plans. Those that name no measure are tried with the cheapest that helps, and with the strongest."""
    helps = harm < harm[:, :1]
    ways = [np.where(helps, cost, np.inf), np.where(helps, harm, np.inf)]
    priorities = {"weakest_first": harm[:, 0]} | ({} if traffic is None else {"busiest_first": traffic})
    ratio = np.where((changes < 0) & np.isfinite(cost), changes / np.maximum(cost, 1e-150), np.inf)
    plans = {
        name: [down_the_list(priority, way, cost, budget) for way in ways] for name, priority in priorities.items()
    }
    return plans | {"benefit_cost_first": [down_the_list(-ratio.min(axis=1), ratio, cost, budget)]}
