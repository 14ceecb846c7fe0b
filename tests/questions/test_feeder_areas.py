"""Feeder areas and hubs, from the scenario to the exports."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import transitopt
from inputs.village import SCENARIO, write_village
from random_cities import with_areas
from results.town import command, make_town, transit_share
from small_cities import small_city
from transitopt.inputs.area_keys import AreaInputs
from transitopt.inputs.feeder_areas import areas_of
from transitopt.model.facade import problem_of

PAGE = (Path(__file__).parents[2] / "docs/questions.md").read_text(encoding="utf-8")
RECIPE = PAGE.partition("## Where should on-demand service go?")[2].partition("\n## ")[0]
# The hills are 2 km from the village's western stop, and the docks as far from its eastern one.
FILES = {
    "zones.csv": "zone_id,lon,lat,district\n1,30.0,0,Town\n2,30.1,0,Town\n"
    "11,29.982,0,Hills\n12,30.0,0.018,Hills\n21,30.118,0,Docks\n",
    "demand.csv": "origin,destination,trips\n1,2,300\n11,2,900\n12,2,900\n21,1,0.001\n",
}
TOWN_AREAS = [{"name": "=West <b>", "zones": [0, 3]}, {"name": "East", "zones": ["2"]}]


def village(folder, tables, top=""):
    scenario = SCENARIO.replace("[zones]", "[zones]\npoints_per_zone = 1")
    return write_village(folder, f"{top}\n{scenario}\n{tables}", FILES)


@pytest.mark.parametrize("preset", ["paper", "planning"])
def test_the_recipe_runs(preset, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = "".join(re.findall(r"```toml\n(.*?)```", RECIPE, re.DOTALL))
    tables += "[choice]\ntransit_constant = 6\n[service]\nbudget_dollars = 20000\n"
    village(tmp_path, tables, f'preset = "{preset}"')
    for line in "".join(re.findall(r"```shell\n(.*?)```", RECIPE, re.DOTALL)).splitlines():
        done = command(*shlex.split(line.replace("--time-limit", "--epochs 3 --time-limit"))[1:])
        assert done.exit_code == 0, (line, done.stderr)

    areas = pd.read_excel("areas.xlsx").set_index("area")
    assert areas["zones"].to_dict() == {"Hills": 2, "Docks": 1}
    assert areas["fleet"]["Docks"] == 0 < areas["fleet"]["Hills"]  # Few leave the docks.
    assert areas["cost"]["Hills"] == approx(areas["fleet"]["Hills"] * 2 * 76.88)
    zones = [zone["properties"] for zone in json.loads(Path("z.geojson").read_text())["features"]]
    assert [zone["feeder_area"] for zone in zones] == [None, None, "Hills", "Hills", "Docks"]
    wait = approx(areas["wait_minutes"]["Hills"])
    assert [zone["feeder_wait_minutes_am"] for zone in zones] == [None, None, wait, wait, None]
    report = Path("vans/report.html").read_text(encoding="utf-8")
    assert "Van feeders take riders" in report
    assert "SAV feeders" not in report


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ('name = "A"\nzones = [1, 13]', r"areas\[1\].zones\[2\].*no zone has the id '13'"),
        ('name = "A"\nzones = []', "give either a list of zone ids"),
        ('name = "A"\nzones = [1]\ncolumn = "district"', "give either a list of zone ids"),
        ('name = "A"\nzones = [1.5]', "must be text"),
        ('name = ""\nzones = [1]', "must be a line of text"),
        ('name = "Hill"\ncolumn = "district"', "no zone has 'Hill'.*did you mean 'Hills'"),
        ('name = "Hills"\ncolumn = "ward"', r"zones.csv.*'ward'"),
        ('name = "A"\nzones = [1]\n[[feeder_areas]]\nname = "A"\nzones = [2]', "also named 'A'"),
        (
            'name = "A"\nzones = [11]\n[[feeder_areas]]\nname = "Hills"\ncolumn = "district"',
            r"areas\[2\].*zone '11' is in both 'A' and 'Hills'",
        ),
        (
            'name = "A"\nzones = [1]\n[feeders]\nhubs = ["W", "Eats"]',
            r"scenario.toml.*feeders.hubs\[2\].*'Eats'; did you mean 'East'",
        ),
    ],
)
def test_faults_are_named(tables, message, tmp_path):
    with pytest.raises(transitopt.InputError, match=message):
        transitopt.load(village(tmp_path, f"[[feeder_areas]]\n{tables}"))


def test_a_column_names_an_area_however_it_was_saved():
    cells = ["Co\u0302te\u00a0Nord", "CÔTE NORD", "7.0", "07", "70", ""]
    given = [AreaInputs(name=name, column="district") for name in ("Côte Nord", "7")]
    assert areas_of(given, "abcdef", lambda _: cells).zone_area.tolist() == [0, 0, 1, 1, -1, -1]


def test_an_area_out_of_reach_is_warned_of_and_hubs_can_be_set_later(tmp_path):
    scenario = village(tmp_path, '[[feeder_areas]]\nname = "Hills"\nzones = ["011", 12]')
    built = command("build", str(scenario), "-o", str(tmp_path / "city.h5"))
    assert "No zone of the feeder area 'Hills' has a station" in " ".join(built.output.split())
    transitopt.write_plan(tmp_path / "plan.csv", transitopt.load(tmp_path / "city.h5"), [4, 500])
    evaluate = ("evaluate", f"{tmp_path}/city.h5", "--plan", f"{tmp_path}/plan.csv", "--json")
    for hubs, is_used in (("[]", False), ("West", True), ("['E']", False)):
        found = json.loads(command(*evaluate, "--set", f"feeders.hubs={hubs}").stdout)
        assert (found["feeder_areas"][0]["feeder_legs"] > 0) == is_used
    refused = command(*evaluate, "--set", "feeders.hubs=Nowhere")
    assert refused.exit_code == 2
    assert "'Nowhere'" in refused.stderr


def test_plans_tables_and_pages_name_each_area(tmp_path):
    town, x = make_town(feeder_areas=TOWN_AREAS), np.array([6.0, 4, 3, 2, 50, 7, 0, 9])
    transitopt.write_plan(tmp_path / "plan.csv", town, x)
    rows = pd.read_csv(tmp_path / "plan.csv").set_index("pattern_id")
    assert rows.loc["SAV fleet: East", ["plan_peak", "plan_offpeak"]].tolist() == [7, 9]
    assert transitopt.read_plan(tmp_path / "plan.csv", town).tolist() == x.tolist()
    with pytest.raises(transitopt.InputError, match="the network has no fleet 'SAV fleet: =West"):
        transitopt.read_plan(tmp_path / "plan.csv", make_town())

    ride = 60 * 1.3 * 1.3 * 2.2239 / 30
    legs = 300 * transit_share(ride + 5 + 1.5 * 3 + 45 / 6 + 10)
    comparison = transitopt.Comparison(town, x)
    assert comparison.areas["feeder_legs"].tolist() == approx([legs, 0, 0, 0], rel=1e-4)
    assert comparison.areas["cost"].tolist() == approx(26.4 * np.array([100, 14, 0, 36]))
    assert comparison.periods["fleet"].tolist() == [57, 9]
    assert comparison.periods["utilisation"][0] == approx(legs * ride / 60 / 57, rel=1e-4)

    run = transitopt.save_run(tmp_path / "run", town, transitopt.optimize(town, epochs=2, start=x))
    run.export(areas=tmp_path / "areas.xlsx")
    assert openpyxl.load_workbook(tmp_path / "areas.xlsx").active["B2"].data_type == "s"
    assert "West <b>" not in run.report(stress=True).read_text(encoding="utf-8")
    assert "Feeder fleet, peak" in str(run.compare(run))
    assert "M" in str(run.explain("M"))


def test_a_run_without_areas_has_none_to_export(tmp_path):
    town = make_town()
    run = transitopt.save_run(tmp_path / "run", town, transitopt.optimize(town, epochs=1))
    with pytest.raises(transitopt.InputError, match=r"no \[\[feeder_areas\]\]"):
        run.export(areas=tmp_path / "areas.csv")
    assert not (tmp_path / "areas.csv").exists()


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("default", {}),
        ("default", {"preset": "planning"}),
        ("default", {"policy": {"max_feeder_wait_minutes": 6}}),
        ("default", {"policy": {"max_changed_routes": 2}}),
        ("paper", {}),
    ],
)
def test_searches_send_vehicles_where_they_win_riders(method, settings):
    model = with_areas(small_city(1, 12, 2, **settings), 2)
    options = {"particles": 1} if method == "paper" else {}
    result = transitopt.optimize(model, method=method, epochs=1 if options else 5, **options)
    assert result.served == approx(model.fast_evaluate(result.x))
    assert problem_of(model).violations(result.x) == []
    without = result.x.copy()
    without[-6:] = 0
    assert result.served > max(model.fast_evaluate([model.baseline, without]))
