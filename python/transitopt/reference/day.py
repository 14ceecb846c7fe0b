"""Loading, rejections, cost and the objective (Eq. 1, 9 and 11 to 14)."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transitopt._util.types import Floats
from transitopt.assignment.evaluation import BenefitEvaluation, Evaluation
from transitopt.model.facade import Model, problem_of
from transitopt.network.land import zone_areas_km2
from transitopt.network.layout import checked_plans, period_index
from transitopt.network.parts import Network
from transitopt.reference.cheapest import Service
from transitopt.reference.choice import transit_share, trip_benefit, waits_by_area
from transitopt.reference.links import Links, find_links
from transitopt.reference.strategies import Lines
from transitopt.reference.ways import TIE_MINUTES, Way

Waits = dict[int, float]  # by area, for those with a fleet


class _Trip(NamedTuple):
    way: Way
    minutes: float
    legs: list[tuple[str, int, float]]  # "first" or "last", its area, and its minutes on board


class _Period:
    def __init__(
        self, network: Network, x: list[float], index: int, links: tuple[Links, Links, Links]
    ) -> None:
        self.network, self.index, rules = network, index, network.settings.journeys
        patterns, areas = len(network.patterns.ids), network.area_count
        self.frequencies = x[index * patterns : (index + 1) * patterns]
        self.fleets = x[len(network.periods) * patterns + index * areas :][:areas]
        self.area: list[int] = network.place_area.tolist()
        walks, feeders, transfers = links
        feeders = [own if self.fleets[a] else {} for own, a in zip(feeders, self.area, strict=True)]
        is_paper = (rules.route_choice, rules.timed_above_minutes) == ("cheapest", None)
        choice = Service if is_paper and network.patterns.variant_share is None else Lines
        service = choice(network, index, self.frequencies, transfers)
        self.options = service.options(walks, feeders, one_fleet=areas == 1)
        least = {a: self.approach_minutes(feeders, a) for a in range(areas) if self.fleets[a]}
        self.waits = waits_by_area(network.settings.feeders, least, self.utilisation)

    def approach_minutes(self, feeders: Links, area: int) -> float:
        settings, places = self.network.settings, self.network.places
        if settings.feeders.approach_factor == 0:
            return 0.0
        served_km2 = sum(
            km2 * sum(map(bool, feeders[begin:end])) / (end - begin)
            for km2, (begin, end) in zip(
                zone_areas_km2(self.network), pairwise(places.first), strict=True
            )
            if self.area[begin] == area
        )
        km = settings.feeders.approach_factor * math.sqrt(served_km2 / self.fleets[area])
        return 60 * settings.journeys.circuity * km / settings.feeders.speed_kmh

    def trip(self, start: int, end: int, waits: Waits) -> _Trip | None:
        """Between two places. A tie goes to fewer feeder legs, and then to a walk at the start."""
        rules, areas = self.network.settings.journeys, (self.area[start], self.area[end])

        def costed(way: Way | None) -> _Trip | None:
            if way is None or way.minutes > rules.max_minutes:
                return None
            ends = zip(("first", "last"), areas, way.feeder_minutes, strict=True)
            legs = [(leg, area, minutes) for leg, area, minutes in ends if minutes is not None]
            wait = sum(waits[area] for _, area, _ in legs)
            return _Trip(way, way.minutes + rules.wait_weight * wait, legs)

        walk, last, first, both = map(costed, self.options[start][end])
        one = last or first
        if first and last:
            one = first if first.minutes + TIE_MINUTES < last.minutes else last
            one = one._replace(minutes=min(first.minutes, last.minutes))
        return min(filter(None, (walk, one, both)), key=lambda trip: trip.minutes, default=None)

    def trips(self, origin: int, destination: int, waits: Waits) -> Iterator[tuple[_Trip, float]]:
        """Between two zones' places, each with its share of the trips."""
        places = self.network.places
        for start in range(places.first[origin], places.first[origin + 1]):
            for end in range(places.first[destination], places.first[destination + 1]):
                if trip := self.trip(start, end, waits):
                    yield trip, float(places.weight[start] * places.weight[end])

    def riders(self, waits: Waits) -> Iterator[tuple[_Trip, float]]:
        return self.by_trip(waits, transit_share)

    def by_trip(self, waits: Waits, of_one: Callable[..., float]) -> Iterator[tuple[_Trip, float]]:
        demand = self.network.demand[self.index]
        pairs = (
            demand.origin,
            demand.destination,
            demand.trips,
            demand.drive_minutes,
            demand.drive_km,
        )
        for origin, destination, trips, *drive in zip(*(a.tolist() for a in pairs), strict=True):
            carless = float(self.network.zones.carless_share[origin])
            for trip, weight in self.trips(origin, destination, waits):
                each = of_one(self.network.settings.choice, trip.minutes, *drive, carless)
                yield trip, trips * weight * each

    def mean_minutes(self, origin: int, destination: int) -> float:
        trips = [] if origin == destination else list(self.trips(origin, destination, self.waits))
        reached = sum(weight for _, weight in trips)
        return sum(t.minutes * weight for t, weight in trips) / reached if reached else math.inf

    def utilisation(self, waits: Waits, area: int) -> float:
        hours = sum(
            riders * minutes / 60
            for trip, riders in self.riders(waits)
            for _, its_area, minutes in trip.legs
            if its_area == area
        )
        fleet = self.fleets[area]
        return hours / self.network.settings.feeders.occupancy / fleet if fleet else 0.0

    def crowding(self, hop_loads: list[float]) -> tuple[list[float], list[float]]:
        """By pattern, the fullest load and the riders who find no room."""
        network, patterns = self.network, self.network.patterns
        loads, overfull = ([0.0] * len(patterns.ids) for _ in range(2))
        for sequence, (begin, end) in enumerate(pairwise(patterns.first_call)):
            pattern, fullest = patterns.sequence_pattern[sequence], max(hop_loads[begin:end])
            if share := float(patterns.sequence_share[self.index, sequence]):
                room = network.modes[patterns.mode[pattern]].capacity * self.frequencies[pattern]
                excess = max(fullest - room * share, 0.0)
                loads[pattern] = max(loads[pattern], fullest / share)
                if network.settings.service.overload == "each_direction":
                    overfull[pattern] += excess
                else:
                    overfull[pattern] = max(overfull[pattern], excess)
        return loads, overfull

    def flows(self) -> dict[str, Any]:
        """The fields of `Evaluation` that are by period or by fleet."""
        network, patterns = self.network, self.network.patterns
        chosen, areas = list(self.riders(self.waits)), range(network.area_count)
        utilisation = [self.utilisation(self.waits, area) for area in areas]
        boardings, legs, unfed = ([0.0] * len(patterns.ids) for _ in range(3))
        hop_loads, stop_legs = [0.0] * len(patterns.call_stop), [0.0] * len(network.stops.ids)
        fleet_legs = [0.0 for _ in areas]
        for trip, riders in chosen:
            leg_area = {leg: area for leg, area, _ in trip.legs}
            for (use, call), amount in trip.way.uses.items():
                pattern, flow = patterns.call_pattern[call], riders * amount
                if use == "board":
                    boardings[pattern] += flow
                elif use == "hop":
                    hop_loads[call] += flow
                elif use in leg_area:
                    legs[pattern] += flow
                    stop_legs[patterns.call_stop[call]] += flow
                    fleet_legs[leg_area[use]] += flow
                    unfed[pattern] += flow * (1 - 1 / max(utilisation[leg_area[use]], 1))
        loads, overfull = self.crowding(hop_loads)
        return {
            "riders": sum(riders for _, riders in chosen),
            "feeder_riders": sum(riders for trip, riders in chosen if trip.legs),
            "waits": [self.waits.get(area, 0.0) for area in areas],
            "utilisation": utilisation,
            "fleet_legs": fleet_legs,
            "boardings": boardings,
            "loads": loads,
            "feeder_legs": legs,
            "transit_rejections": overfull,
            "feeder_rejections": unfed,
            "rejections": list(map(max, overfull, unfed)),
            "hop_loads": hop_loads,
            "stop_feeder_legs": stop_legs,
        }


def evaluate(model: Model, x: ArrayLike) -> Evaluation:
    """What `model.evaluate(x)` gives, from plain Python."""
    network = problem_of(model).network
    plan, links = checked_plans(network, x).tolist(), find_links(network)
    served = benefit = cost = vehicle_hours = 0.0
    seeks_benefit = network.settings.service.objective == "benefit"
    by_period = []
    for index, hours in enumerate(period.hours for period in network.periods):
        period = _Period(network, plan, index, links)
        flows = period.flows()
        by_period.append(flows)
        served += hours * (flows["riders"] - sum(flows["rejections"]))
        if seeks_benefit and flows["riders"] > 0:
            offered = sum(dollars for _, dollars in period.by_trip(period.waits, trip_benefit))
            benefit += hours * offered * (1 - sum(flows["rejections"]) / flows["riders"])
        cost += hours * network.settings.feeders.dollars_per_hour * sum(period.fleets)
        for pattern, frequency in enumerate(period.frequencies):
            run_hours = float(network.patterns.run_hours[index, pattern])
            vehicles = frequency * run_hours * (1 + network.settings.service.layover_share)
            vehicle_hours += hours * vehicles
            cost += (
                hours * vehicles * network.modes[network.patterns.mode[pattern]].dollars_per_hour
            )
    arrays = {name: np.array([flows[name] for flows in by_period], float) for name in by_period[0]}
    arrays |= {name: arrays[name].ravel() for name in ("waits", "utilisation", "fleet_legs")}
    day = Evaluation(served=served, cost=cost, vehicle_hours=vehicle_hours, **arrays)
    return BenefitEvaluation(**vars(day), benefit=benefit) if seeks_benefit else day


def journey_minutes(model: Model, x: ArrayLike, period: int | str) -> Floats:
    """What `model.journey_minutes(x, period)` gives, from plain Python."""
    network = problem_of(model).network
    plan = checked_plans(network, x).tolist()
    found = _Period(network, plan, period_index(network, period), find_links(network))
    zones = range(len(network.zones.ids))
    return np.array([[found.mean_minutes(origin, end) for end in zones] for origin in zones])
