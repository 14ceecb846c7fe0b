"""The day's figures of a run's plan. Runs with the same periods give the same rows."""

from transitopt.model.facade import problem_of
from transitopt.results.benefit import benefits_of
from transitopt.results.frames import pair_of
from transitopt.results.metrics import Metric, fleet_dollars, money_sign, share
from transitopt.results.run_record import Run


def benefits(run: Run) -> list[Metric]:
    problem = problem_of(run.model)
    values = benefits_of(problem, run.answer_x, run.model.baseline)
    layout = money_sign(problem.network) + "{:,.0f}"
    labels = "Riders' benefit", "Benefit of today's service"
    return [Metric(label, value, layout) for label, value in zip(labels, values, strict=True)]


def totals(run: Run) -> list[Metric]:
    pair, figures = pair_of(run.answer), run.answer_figures
    network, served = pair.network, figures["served"]
    frequency, fleets = network.split(pair.x)[0], network.fleets(pair.x).sum(axis=1)
    closed = network.patterns.baseline_frequency.any(axis=0) & ~frequency.any(axis=0)
    money = money_sign(network)
    return [
        Metric("Riders served", served),
        Metric("Riders of today's service", figures["baseline_served"]),
        Metric("Riders turned away", network.period_hours @ pair.plan.rejections.sum(axis=1)),
        Metric("Budget", figures["budget"], money + "{:,.0f}"),
        Metric("Cost", figures["cost"], money + "{:,.0f}"),
        Metric("Cost of feeders", fleet_dollars(network, pair.x).sum(), money + "{:,.0f}"),
        Metric("Cost a rider", share(figures["cost"], served), money + "{:,.2f}"),
        Metric("Transit vehicle-hours", figures["vehicle_hours"]),
        Metric("Patterns closed all day", closed.sum()),
        *(Metric(f"Feeder fleet, {p.name}", fleets[n]) for n, p in enumerate(network.periods)),
    ]
