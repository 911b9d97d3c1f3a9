from spanwise.report import charts
from spanwise.report.section import Chart, Json, Listing, Section
from spanwise.report.wording import number


def section(result: Json, model: Json) -> Section:
    rows = [[own["defender"], own["attacker"], *map(number, own["payoffs"])] for own in result["replies"]]
    labels = [f"{own['defender']}, then {own['attacker']}" for own in result["replies"]]
    trace, layout = charts.bars(labels, [own["payoffs"][0] for own in result["replies"]])
    return Section(
        f"The defender should choose {result['defender']}; the opponent's best reply is then {result['attacker']}.",
        "This follows from the order of the payoffs alone.",
        charts=[Chart("What each choice brings the defender", "", [trace], layout | {"xaxis": charts.axis("Payoff")})],
        listings=[
            Listing("What each choice leads to", ["Defender", "Reply", "Defender's payoff", "Opponent's"], rows, 2)
        ],
        method=["The defender moves first and is seen to. Ties go against the defender (Lee, Tong and Dong)."],
    )
