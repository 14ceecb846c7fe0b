"""How the plan of one run differs from that of another."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from transitopt._util.files import replacing
from transitopt._util.types import Floats
from transitopt.errors import input_error
from transitopt.network.store import fingerprint
from transitopt.results.changes import SAME_SHARE
from transitopt.results.comparing.matching import has_same_patterns, matches
from transitopt.results.comparing.totals import benefits, totals
from transitopt.results.document import Block, Document, Heading, Table, as_html
from transitopt.results.frames import pair_of
from transitopt.results.holds import pattern_name
from transitopt.results.metrics import Metric, money_change, pattern_dollars
from transitopt.results.plan_pair import PlanPair
from transitopt.results.run_record import Run
from transitopt.settings.changes import by_key, shown_value

_BRIEF_ROWS = 15
_LONGEST_BRIEF_NAME = 32


class Difference(Document):
    """Prints as text, and shows as HTML in a notebook.

    `routes` is a data frame with a row for each pattern, or for each route where the networks
    differ. Its figures are for a day, and are NaN for a network that lacks the route.
    """

    def __init__(self, runs: Sequence[Run], labels: Sequence[str]) -> None:
        self._runs, self._labels = runs, labels
        self._pairs = [pair_of(run.answer) for run in runs]
        self._a, self._b = (pair.network for pair in self._pairs)
        self._matches = matches(self._a, self._b)
        self.routes = self._route_frame()

    def _route_frame(self) -> pd.DataFrame:
        a, b, found = self._a, self._b, self._matches
        frame = pd.DataFrame({"id": [match.label for match in found]})
        frame["name"] = [pattern_name(*((a, m.a[0]) if len(m.a) else (b, m.b[0]))) for m in found]
        sides = [_measures(pair, has_same_patterns(a, b)) for pair in self._pairs]
        for number, measure in enumerate(sides[0]):
            for letter, side in zip("ab", sides, strict=True):
                values = list(side.values())[number]  # The periods may have other names.
                members = [getattr(match, letter) for match in found]
                frame[f"{measure}_{letter}"] = [
                    values[m].sum() if len(m) else np.nan for m in members
                ]
        order = np.argsort(-np.abs(_change(frame, "cost")), kind="stable")
        return frame.iloc[order].reset_index(drop=True)

    def write_page(self, path: str | os.PathLike[str]) -> None:
        """One HTML file, which needs no network and no scripts."""
        require_page_name(Path(path))
        page = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
        before, between, after = page.split("<!---->")
        title, body = escape(self._title), as_html(list(self._blocks(is_brief=False)))
        with replacing(path) as scratch:
            scratch.write_text(before + title + between + body + after, encoding="utf-8")

    @property
    def _title(self) -> str:
        names = " and ".join(dict.fromkeys(n.name for n in (self._a, self._b) if n.name))
        return f"{names}: plan B against plan A" if names else "Plan B against plan A"

    @cached_property
    def _totals(self) -> list[list[Metric]]:
        if any("benefit" in run.answer_figures for run in self._runs):
            return [benefits(run) + totals(run) for run in self._runs]
        return [totals(run) for run in self._runs]

    def _blocks(self, is_brief: bool) -> Iterator[Block]:
        yield Heading(self._title)
        for letter, label, run in zip("AB", self._labels, self._runs, strict=True):
            yield f"{letter} is {run.answer_name} of {label}."
            for violation in run.answer_figures["violations"][:1]:
                yield f"{letter} breaks the budget or a rule: {violation}."
        yield Heading("A day")
        rows = zip(*self._totals, strict=True)
        texts = [[a.label, a.text, b.text, b.change_from(a)] for a, b in rows]
        yield Table(["", "A", "B", "B against A"], texts)
        yield from self._assumptions()
        yield from self._route_blocks(is_brief)

    def _assumptions(self) -> Iterator[Block]:
        a, b = self._a, self._b
        if fingerprint(a) == fingerprint(b):
            return
        yield Heading("What else differs")
        first, second = (by_key(n.settings) | {"preset": n.settings.preset} for n in (a, b))
        keys = [key for key in first if first[key] != second[key]]
        if keys:
            rows = [[key, shown_value(first[key]), shown_value(second[key])] for key in keys]
            yield Table(["Setting", "A", "B"], rows, 3)
        if not has_same_patterns(a, b):
            yield "The networks have other patterns, so they are matched by route id."
        today = [pair.baseline.served for pair in self._pairs]
        if not np.isclose(today[0], today[1], rtol=1e-9):
            yield (
                "Each plan is judged by its own model, and the two differ on today's service "
                "already. So not all of the difference in riders is due to the plans."
            )
        elif not keys:
            yield "The runs were made on different network files."

    def _route_blocks(self, is_brief: bool) -> Iterator[Block]:
        routes = self.routes
        differs = np.zeros(len(routes), dtype=np.bool_)
        service = [
            name[:-2] for name in routes.columns if name.startswith(("vehicle_", "frequency_"))
        ]
        for measure in service:
            before = routes[f"{measure}_a"].fillna(0).to_numpy()
            differs |= np.abs(_change(routes, measure)) > SAME_SHARE * before
        changed = routes[differs]
        yield Heading("Routes, by the money moved")
        yield f"{len(changed):,} of {len(routes):,} differ in service by over {SAME_SHARE:.0%}."
        shown = changed.head(_BRIEF_ROWS) if is_brief else changed
        if shown.empty:
            return
        columns = {"Vehicle-hours": ("vehicle_hours", 0), "Boardings": ("boardings", 0)}
        if not is_brief and has_same_patterns(self._a, self._b):
            by_period = {
                f"Departures an hour, {p.name}": (f"frequency_{p.name}", 1) for p in self._a.periods
            }
            columns = by_period | columns
        dollars = _change(shown, "cost").tolist()
        rows = [
            [
                _shortened(row["name"]) if is_brief else row["name"],
                *(_from_to(row, *column) for column in columns.values()),
                money_change(self._a, change),
            ]
            for row, change in zip(shown.to_dict("records"), dollars, strict=True)
        ]
        yield Table(["A → B", *columns, "Cost"], rows, bars=dollars)
        if len(shown) < len(changed):
            yield f"The page has the other {len(changed) - len(shown):,}."


def require_page_name(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise input_error(path, "a page's name must end in .html")


def _measures(pair: PlanPair, by_period: bool) -> dict[str, Floats]:
    network = pair.network
    frequency, hours = network.split(pair.x)[0], network.period_hours
    measures = {
        "vehicle_hours": hours @ (frequency * network.cycle_hours),
        "boardings": hours @ pair.plan.boardings,
        "cost": pattern_dollars(network, pair.x).sum(axis=0),
    }
    if by_period:  # The frequencies of several patterns do not add up to a route's.
        measures |= {f"frequency_{p.name}": frequency[n] for n, p in enumerate(network.periods)}
    return measures


def _change(frame: pd.DataFrame, measure: str) -> Floats:
    return np.asarray(frame[f"{measure}_b"].fillna(0) - frame[f"{measure}_a"].fillna(0))


def _from_to(row: Any, measure: str, digits: int) -> str:
    values = (row[f"{measure}_{letter}"] for letter in "ab")
    return " → ".join("absent" if np.isnan(value) else f"{value:,.{digits}f}" for value in values)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_BRIEF_NAME else name[: _LONGEST_BRIEF_NAME - 3] + "..."
