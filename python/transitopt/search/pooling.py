"""The fleets of all areas as one, for the methods that know one fleet in each period."""

from dataclasses import replace

import numpy as np

from transitopt._util.types import Floats
from transitopt.assignment.evaluation import Evaluation
from transitopt.constraints.repair import fitted
from transitopt.model.problem import Problem
from transitopt.network.feeder_areas import FeederAreas
from transitopt.network.parts import Network


def pooled_network(network: Network) -> Network:
    """One area of all the zones that have feeders."""
    if network.feeder_areas is None or network.area_count == 1:
        return network
    feeders = network.settings.feeders
    feeders = replace(feeders, max_fleet=feeders.max_fleet * network.area_count)
    return replace(
        network,
        settings=replace(network.settings, feeders=feeders),
        feeder_areas=FeederAreas(("all",), np.minimum(network.feeder_areas.zone_area, 0)),
    )


def pooled_plan(network: Network, x: Floats) -> Floats:
    return np.append(network.split(x)[0], network.fleets(x).sum(axis=1))


def pooled_day(network: Network, x: Floats, day: Evaluation) -> Evaluation:
    """With the mean wait of each period's feeder legs, and the mean use of its vehicles."""
    if network.area_count == 1:
        return day
    by_area = network.fleets
    return replace(
        day,
        waits=(by_area(day.waits) * _shares(by_area(day.fleet_legs))).sum(axis=1),
        utilisation=(by_area(day.utilisation) * _shares(by_area(x))).sum(axis=1),
        fleet_legs=by_area(day.fleet_legs).sum(axis=1),
    )


def spread_by_use(network: Network, pooled: Floats, x: Floats, day: Evaluation) -> Floats:
    """Share out a pooled plan's fleets as the hours in feeders are under `x`."""
    if network.area_count == 1:
        return pooled
    frequencies, totals = np.split(pooled, [-len(network.periods)])
    hours = network.fleets(day.utilisation) * network.fleets(x)
    return network.join(frequencies, totals[:, None] * _shares(hours))


def spread(problem: Problem, pooled: Floats) -> Floats:
    """Share out a pooled plan's fleets so that they are equally busy under that plan."""
    network, threads = problem.network, problem.threads
    if network.area_count == 1:
        return pooled
    frequencies, totals = np.split(pooled, [-len(network.periods)])
    x = network.join(frequencies, 0)
    for index in np.flatnonzero(totals):
        with problem.evaluator.workspace() as work:
            period = problem.evaluator.periods(threads)[index]
            work.route(period, network.split(x)[0][index], True, threads)
            network.fleets(x)[index] = work.share_out(float(totals[index]))
    return fitted(problem.limits, x)


def _shares(by_area: Floats) -> Floats:
    totals = by_area.sum(axis=1, keepdims=True)
    return np.asarray(by_area / np.where(totals > 0, totals, 1))
