from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import transitopt
from results.town import command, make_run, renamed
from three_routes import ARGUMENTS, PLACES, three_routes
from transitopt import Model, Route
from transitopt.model.facade import problem_of

ELSEWHERE = [(lon + 1, lat) for lon, lat in PLACES]


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """A is today's service of the three routes, and B is that of another model, or its plan."""
    monkeypatch.setattr("transitopt.runs.folder.write_report", lambda *_: None)

    def make(model, x=None, first=None):
        first = first or three_routes()
        x = model.baseline if x is None else np.array(x, dtype=float)
        return make_run(tmp_path / "a", first, first.baseline), make_run(tmp_path / "b", model, x)

    return make


def changed(model, patterns=(), **fields):
    network = problem_of(model).network
    return Model(replace(network, patterns=replace(network.patterns, **dict(patterns)), **fields))


def costs(a, b):
    routes = transitopt.RunFolder(a).compare(b).routes.fillna(-1)
    return routes[["id", "cost_a", "cost_b"]].to_numpy().tolist()


def test_two_plans_on_one_network(runs, tmp_path):
    a, b = runs(three_routes(budget="110%"), [4, 3, 0, 2, 4, 0, 5, 0])
    text = command("compare", a, b, "-o", tmp_path / "c.html", "--table", tmp_path / "c.csv").stdout

    assert costs(a, b) == [["B", 1800, 0], ["A", 3800, 2900], ["R", 44_000, 44_000]]
    assert pd.read_csv(tmp_path / "c.csv")["frequency_peak_b"].tolist() == [0, 3, 4]
    for words in ("$47,200", "-$1,800", "38 → 29", "service.budget_share", "2 of 3 differ"):
        assert words in (tmp_path / "c.html").read_text() and words in text
    assert "judged by its own model" not in text


def test_patterns_in_another_order_are_matched_by_id(runs):
    a, b = runs(three_routes(routes=ARGUMENTS["routes"][::-1]))
    assert all(cost_a == cost_b for _, cost_a, cost_b in costs(a, b))


def test_other_networks_are_matched_by_route(runs):
    routes = [*ARGUMENTS["routes"][:2], Route("A2", [2, 3], 30, 1), Route("N", [4, 5], 15, 1)]
    a, b = runs(changed(three_routes(routes=routes), {"route_ids": ("R", "A", "A", "N")}))
    assert costs(a, b) == [
        ["B", 1800, -1],
        ["A", 3800, 5400],
        ["N", -1, 800],
        ["R", 44_000, 44_000],
    ]
    text = command("compare", a, b).stdout
    assert "18 → absent" in text and "by route id" in text and "its own model" in text


def test_routes_that_one_network_merges_are_one_row(runs):
    merged = {"merged_route_ids": (("R",), ("A", "B"))}
    a, b = runs(changed(three_routes(routes=ARGUMENTS["routes"][:2]), merged))
    assert costs(a, b) == [["A + B", 5600, 3800], ["R", 44_000, 44_000]]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: changed(three_routes(), currency="CHF"), "in $ and the other in CHF"),
        (lambda: three_routes(period_hours={"peak": 5, "offpeak": 10}), "other hours"),
        (lambda: renamed(three_routes(), "x"), "no route id in common"),
        (lambda: three_routes(stops=ELSEWHERE, zones=ELSEWHERE), "other places"),
    ],
)
def test_runs_that_cannot_be_compared_are_refused_with_the_reason(runs, make, words):
    refused = command("compare", *runs(make()))
    assert refused.exit_code == 2 and words in refused.stderr


def test_names_stay_text(runs, tmp_path):
    model = changed(renamed(three_routes(), "<script>\x1b"), name="</title><script><!---->")
    a, b = runs(model, [1] * 8, first=model)
    assert "\x1b" not in command("compare", a, b, "-o", tmp_path / "c.html").stdout
    page = (tmp_path / "c.html").read_text()
    assert "<script>" not in page and "&lt;script&gt;" in page


def test_a_proposal_that_stays_closed_is_no_difference(runs):
    a, b = runs(three_routes(routes=[*ARGUMENTS["routes"], Route("N", [4, 5], 15, 0)]))
    assert "0 of 4 differ" in command("compare", a, b).stdout


def test_a_page_is_not_written_under_another_kind_of_name(runs, tmp_path):
    a, b = runs(three_routes())
    refused = command("compare", a, b, "-o", tmp_path / "routes.xlsx")
    assert refused.exit_code == 2 and "must end in .html" in refused.stderr
    with pytest.raises(transitopt.InputError, match="a page's name"):
        transitopt.RunFolder(a).compare(b).write_page(a / "plan.csv")
