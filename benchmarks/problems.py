"""Public benchmark problems of structural reliability (the TNO challenge of 2019, and classics).

Each true value is by closed form, by quadrature, or by a long simulation.
"""

from typing import NamedTuple

from spanwise.errors import Findings, Place
from spanwise.quantity.evaluation import Setting
from spanwise.readers.document import from_python
from spanwise.reliability.expression import ExpressionSpace, LimitState
from spanwise.study.scope import Scope


class Problem(NamedTuple):
    limit_state: str
    laws: list[str]  # of x1, x2, ...
    pf: float

    @property
    def variables(self) -> dict[str, str]:
        return {f"x{k}": law for k, law in enumerate(self.laws, 1)}

    def space(self) -> ExpressionSpace:
        written = from_python({"g": self.limit_state, "variables": self.variables}, Place())
        node = Scope(Findings(), written["variables"]).quantity(written["g"], "limit state").node
        return ExpressionSpace(LimitState(node), Setting())


def laws(family: str, *moments: tuple[float, float]) -> list[str]:
    return [f"{family}(mean={mean}, std={std})" for mean, std in moments]


def standard(count: int) -> list[str]:
    return laws("normal", *[(0, 1)] * count)


def total(term: str, first: int, last: int) -> str:
    return " + ".join(term.format(k) for k in range(first, last + 1))


PROBLEMS = {
    "RP8": Problem(
        "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6", laws("lognormal", *[(120, 12)] * 4, (50, 10), (40, 8)), 7.901e-4
    ),
    "RP14": Problem(
        "x1 - 32/(pi*x2**3)*sqrt(x3**2*x4**2/16 + x5**2)",
        [
            "uniform(low=70, high=80)",
            *laws("normal", (39, 0.1)),
            *laws("gumbel", (1500, 350)),
            *laws("normal", (400, 0.1), (250000, 35000)),
        ],
        7.726e-4,
    ),
    "RP22": Problem("2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2", standard(2), 4.2073e-3),
    "RP24": Problem("2.5 - 0.2357*(x1 - x2) + 0.00463*(x1 + x2 - 20)**4", laws("normal", (10, 3), (10, 3)), 0.00286),
    "RP25": Problem("max(x1**2 - 8*x2 + 16, -16*x1 + x2 + 32)", standard(2), 4.1486e-5),
    "RP28": Problem("x1*x2 - 146.14", laws("normal", (78064, 11710), (0.0104, 0.00156)), 1.4533e-7),
    "RP31": Problem("2 - x2 + 256*x1**4", standard(2), 0.003227),
    "RP33": Problem("min(3*sqrt(3) - x1 - x2 - x3, 3 - x3)", standard(3), 2.5756e-3),
    "RP35": Problem("min(2 - x2 + exp(-0.1*x1**2) + (0.2*x1)**4, 4.5 - x1*x2)", standard(2), 0.003479),
    "RP38": Problem(
        "155900 - x1*x2**3/(2*x3**3)*(x4**2 - 4*x5*x6*x7**2 + x4*(x6 + 4*x5 + 2*x6*x7))/(x4*x5*(x4 + x6 + 2*x6*x7))",
        laws("normal", *((mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036))),
        8.051e-3,
    ),
    "RP53": Problem("sin(5*x1/2) + 2 - (x1**2 + 4)*(x2 - 1)/20", laws("normal", (1.5, 1), (2.5, 1)), 3.1320e-2),
    "RP54": Problem(total("x{}", 1, 20) + " - 8.951", ["exponential(mean=1)"] * 20, 9.9060e-4),
    "RP55": Problem(
        "min(0.2 + 0.6*(x1 - x2)**4 - abs(x1 - x2)/sqrt(2), 5/sqrt(2) - 2.2 - abs(x1 - x2))",
        ["uniform(low=-1, high=1)"] * 2,
        0.56001,
    ),
    "RP57": Problem("min(max(3 - x1**2 + x2**3, 2 - x1 - 8*x2), (x1 + 3)**2 + (x2 + 3)**2 - 4)", standard(2), 0.02824),
    "RP60": Problem(
        "min(x1 - x5, max(min(x2 - x5/2, x3 - x5/2, x4 - x5/2), max(x4 - x5, min(x2 - x5, x3 - x5))))",
        laws("lognormal", (2200, 220), (2100, 210), (2300, 230), (2000, 200), (1200, 480)),
        4.484e-2,
    ),
    "RP63": Problem(f"0.1*({total('x{}**2', 2, 100)}) - 4.5 - x1", standard(100), 3.7694e-4),
    "RP75": Problem("3 - x1*x2", standard(2), 9.8193e-3),
    "RP77": Problem("where(x3 <= 5, x1 - x2 - x3, x3 - x2)", laws("normal", (10, 0.5), (0, 1), (4, 1)), 2.691e-07),
    "RP89": Problem("min(8 - x1**2 - x2, 6 - x1/5 - x2)", standard(2), 0.005471),
    "RP91": Problem(
        "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2**2 + 0.11*x3**2 + 7/378*x4**2 - x3*x2 - 0.106*x2*x4"
        " - 0.11*x3*x4, 84000*x1/sqrt(x3**2 + x4**2 - x3*x4 + 3*x5**2) - 1, 84000*x1/abs(x4) - 1)",
        laws("normal", (0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)),
        0.0006986,
    ),
    "RP107": Problem(f"5*sqrt(10) - ({total('x{}', 1, 10)})", standard(10), 2.8665e-7),
    "RP110": Problem(
        "min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))", standard(2), 3.1958e-5
    ),
    "RP111": Problem("12.5 - abs(x1*x2)", standard(2), 8.036e-07),
    "four branches": Problem(
        "min(3 + 0.1*(x1 - x2)**2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))", standard(2), 2.2228e-3
    ),
    "R - S": Problem("x1 - x2", laws("normal", (4, 1), (2, 1)), 7.8650e-2),
    "axial beam": Problem(
        "x1 - x2/(100*pi)", [*laws("lognormal", (300, 30)), *laws("normal", (75000, 5000))], 2.9198e-2
    ),
}
