"""One route in a run's plan: its service, what restoring it would do, and the rules that bind."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from transitopt._util.types import Floats, Offsets
from transitopt.model.facade import problem_of
from transitopt.network.parts import Network
from transitopt.results.benefit import as_json
from transitopt.results.document import Block, Document, Heading, Table
from transitopt.results.explaining.binding import binding_goals, binding_rules
from transitopt.results.explaining.lookup import patterns_of_route
from transitopt.results.explaining.opening import Opening, openings
from transitopt.results.explaining.restoring import Restoring, restoring
from transitopt.results.frames import pair_of
from transitopt.results.holds import pattern_name
from transitopt.results.metrics import NOT_APPLICABLE, money_change
from transitopt.results.report.report_tables import headway_text
from transitopt.results.report.wayfinding import nearest_stop, zone_titles
from transitopt.results.run_record import Run

_MOST_LISTED = 5
_LEAST_RIDERS = 0.5  # a day; fewer would be printed as none


class Explanation(Document):
    """Prints as text, and shows as HTML in a notebook. `to_dict` has its figures."""

    def __init__(self, run: Run, route: str) -> None:
        pair, limits = pair_of(run.answer), problem_of(run.model).limits
        self._route, self._network, self._plan_name = route, pair.network, run.answer_name
        self._patterns = patterns = patterns_of_route(pair.network, route)
        service = run.answer.routes
        service = service[service["pattern_id"].isin(self._ids(patterns))]
        hours = np.repeat(pair.network.period_hours, len(patterns))
        self._service = service.assign(
            boardings=service["boardings"] * hours,
            baseline_boardings=service["baseline_boardings"] * hours,
        )
        self._rules = binding_rules(limits, pair.x, patterns, run.answer_is_clockface)
        self._rules += binding_goals(limits, pair.x, pair.plan, patterns, run.answer_is_clockface)
        self._left_over, self._budget = run.left_over, limits.budget
        self._cost = run.answer_figures["cost"]
        is_as_today = np.allclose(service["frequency"], service["baseline_frequency"], rtol=1e-6)
        self._restoring = (
            None if is_as_today else restoring(pair, patterns, run.answer_is_clockface)
        )
        self._openings = []
        if is_as_today and not service["frequency"].any():
            self._openings = openings(pair, patterns, run.answer_is_clockface)

    def to_dict(self) -> dict[str, Any]:
        """Boardings, riders and money are for a day; a row of `service` has its period's part."""
        measures = ("frequency", "boardings", "cost")
        columns = ["pattern_id", "period", *measures, *(f"baseline_{m}" for m in measures)]
        found = self._restoring
        return {
            "route": self._route,
            "plan": self._plan_name,
            "service": self._service[columns].to_dict("records"),
            "binding_rules": self._rules,
            "opening": [as_json(opening) for opening in self._openings],
            "restoring": found
            and as_json(found)
            | {
                "boardings": _by_id(self._network.patterns.ids, found.boardings),
                "zone_riders": _by_id(self._network.zones.ids, found.zone_riders),
            },
        }

    def _ids(self, patterns: Offsets) -> list[str]:
        return [self._network.patterns.ids[pattern] for pattern in patterns]

    def _blocks(self, is_brief: bool) -> Iterator[Block]:
        network = self._network
        names = dict.fromkeys(pattern_name(network, pattern) for pattern in self._patterns)
        yield Heading(f"{'; '.join(names)}: today and in {self._plan_name}")
        yield self._service_table()
        if self._openings:
            yield from self._opening_blocks()
        elif self._restoring is None:
            yield "The plan keeps today's service on this route."
        else:
            yield from self._restoring_blocks(self._restoring)
            yield from self._rider_blocks(self._restoring)
        yield Heading("What binds")
        yield from (f"The {rule}." for rule in self._rules)
        left = "it is spent"
        if self._left_over:
            left = f"{network.money(self._left_over)} is left over"
        elif round(self._cost - self._budget) > 0:
            left = f"the plan is {network.money(self._cost - self._budget)} over it"
        no_rule = "" if self._rules else "No rule holds this route. "
        yield f"{no_rule}The budget is {network.money(self._budget)} a day, and {left}."

    def _service_table(self) -> Table:
        def change(row: Any, name: str, text: Any) -> str:
            return f"{text(row['baseline_' + name])} → {text(row[name])}"

        def amounts(row: Any) -> list[str]:
            money = self._network.money
            return [change(row, "boardings", "{:,.0f}".format), change(row, "cost", money)]

        rows = [
            [
                row["pattern_id"],
                row["period"],
                change(row, "headway_minutes", _headway),
                *amounts(row),
            ]
            for row in self._service.to_dict("records")
        ]
        rows.append(["Whole day", "", "", *amounts(self._service.sum(numeric_only=True))])
        return Table(["Pattern", "Period", "Headway, minutes", "Boardings", "Cost"], rows, 2)

    def _opening_blocks(self) -> Iterator[Block]:
        yield "It runs neither today nor in the plan."
        yield Heading("If it ran all day, on top of the plan and its budget")
        rows = [_opening_row(self._network, opening) for opening in self._openings]
        yield Table(list(rows[0]), [list(row.values()) for row in rows], text_columns=0)

    def _restoring_blocks(self, found: Restoring) -> Iterator[Block]:
        money = self._network.money
        yield Heading("If it went back to today's service")
        if found.benefit is None:
            each = found.cost / found.served if round(found.served) else 0
            rate = f"{money(each, 2)} a rider"
        else:
            each = found.benefit / found.cost if round(found.cost) else 0
            rate = f"{money(each, 2)} of benefit for each {money(1)}"
        yield (
            f"The plan would {self._effect(found.served, found.benefit)} a day, and cost "
            f"{self._more_money(found.cost)}{f': {rate}' if each > 0 else ''}."
        )
        if found.served_at_equal_cost is None:
            yield f"It cannot be done at the plan's cost, as {found.obstacle}."
        else:
            others = (
                "that money spread over"
                if found.cost < 0
                else "that money taken in proportion from"
            )
            yield (
                f"With {others} the other routes, as far as the rules allow, the plan would "
                f"{self._effect(found.served_at_equal_cost, found.benefit_at_equal_cost)} than it "
                "does."
            )

    def _effect(self, served: float, benefit: float | None) -> str:
        riders = f"serve {abs(served):,.0f} {'fewer' if round(served) < 0 else 'more'} riders"
        if benefit is None:
            return riders
        return f"give {self._more_money(benefit)} benefit and {riders}"

    def _more_money(self, amount: float) -> str:
        return f"{self._network.money(abs(amount))} {'less' if round(amount) < 0 else 'more'}"

    def _rider_blocks(self, found: Restoring) -> Iterator[Block]:
        network, own = self._network, self._patterns
        yield Heading("What the plan's change to it does to riders, a day")
        yield "Against the same plan with this route as it is today."
        others = -found.boardings
        others[own] = 0
        listed = _largest(others)
        rows = [("Boardings on this route", -found.boardings[own].sum())]
        rows += [(f"Boardings on {pattern_name(network, p)}", others[p]) for p in listed]
        rows += [
            ("Boardings on the other routes", others.sum() - others[listed].sum()),
            ("Riders who take a feeder", -found.feeder_riders),
            ("Riders turned away", -found.turned_away),
            ("Trips by car", -found.drivers),
            ("Trips by door-to-door SAV", -found.sav_riders),
        ]
        yield _changes_table("", [row for row in rows if abs(row[1]) >= _LEAST_RIDERS] or rows[:1])
        if zones := _largest(found.zone_riders):
            yield Heading("The zones most affected")
            titles = zone_titles(network)
            rows = [
                (f"{titles[zone]}, near {nearest_stop(network, zone)}", -found.zone_riders[zone])
                for zone in zones
            ]
            yield _changes_table("Transit trips a day that start in", rows)


def _opening_row(network: Network, found: Opening) -> dict[str, str]:
    row = {"Headway, minutes": _headway(found.headway_minutes)}
    if found.benefit is not None:
        row["Benefit a day"] = money_change(network, found.benefit)
    each = network.money(found.cost / found.served, 2) if found.served > _LEAST_RIDERS else None
    return row | {
        "Riders a day": f"{found.served:+z,.0f}",
        "Cost a day": money_change(network, found.cost),
        "Cost a new rider": each or NOT_APPLICABLE,
    }


def _largest(values: Floats) -> list[int]:
    order = np.argsort(-np.abs(values), kind="stable")[:_MOST_LISTED].tolist()
    return [index for index in order if abs(values[index]) >= _LEAST_RIDERS]


def _by_id(ids: tuple[str, ...], values: Floats) -> dict[str, float]:
    return {ids[index]: float(values[index]) for index in np.flatnonzero(values)}


def _changes_table(heading: str, rows: list[tuple[str, float]]) -> Table:
    texts = [[label, f"{value:+z,.0f}"] for label, value in rows]
    return Table([heading, "Change"], texts, bars=[value for _, value in rows])


def _headway(minutes: float) -> str:
    return headway_text(minutes) if np.isfinite(minutes) else "none"
