"""Proposed routes. R runs along A to F, and S, which is taken out and proposed, from C to Y."""

import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import transitopt
from tiny_feeds import KM_A_DEGREE, PERIODS, PLACES, WEDNESDAY, tables, trip, write_feed
from transitopt import InputError
from transitopt.cli.main import main
from transitopt.inputs.gtfs import read_gtfs
from transitopt.model.building import build


def both_ways(stops, route, hop, leaves):
    ways = ((stops, "0", hop), (stops[::-1], "1", hop[::-1]))
    return [trip(way, at, own, route, side) for way, side, own in ways for at in leaves]


R = both_ways("ABCDEF", "R", [3] * 5, range(420, 540, 6))
S = both_ways("CXY", "S", [2, 4], range(420, 540, 15))
SHORT_TURNS = both_ways("CX", "S", [2], range(425, 540, 30))
SCENARIO = """preset = "{}"
[network]
gtfs = "feed.zip"
date = 2026-03-11
[zones]
file = "zones.csv"
carless_share = 0.5
points_per_zone = 1
[[periods]]
name = "peak"
windows = "07:00-09:00"
demand = "trips.csv"
"""
OVER_STOPS = 'id = "S"\nstops = ["C", "X", "Y"]\n'
presets = pytest.mark.parametrize("preset", ["paper", "planning"])


def town(folder, trips, proposal="", preset="paper", more=""):
    folder.mkdir(exist_ok=True)
    write_feed(folder / "feed.zip", tables(*trips))
    zones = {zone: np.divide(PLACES[zone], KM_A_DEGREE) for zone in "ACFXY"}
    rows = (f"{zone},{10 + east},{north}\n" for zone, (east, north) in zones.items())
    (folder / "zones.csv").write_text("zone_id,lon,lat\n" + "".join(rows))
    (folder / "trips.csv").write_text("o,d,trips\nA,F,60\nA,Y,90\nY,C,200\nX,F,80\n")
    text = SCENARIO.format(preset) + more + (proposal and f"[[proposals]]\n{proposal}")
    (folder / "scenario.toml").write_text(text)
    return folder / "scenario.toml"


@presets
@pytest.mark.parametrize(
    ("removed", "proposal"),
    [
        (S, OVER_STOPS + "hop_minutes = [2, 4]"),
        (S + SHORT_TURNS, 'id = "S"\ngtfs = "../whole/feed.zip"'),
    ],
    ids=["stops", "gtfs"],
)
def test_a_route_taken_out_and_proposed_again_gives_the_same_riders(
    tmp_path, preset, removed, proposal
):
    whole = transitopt.load(town(tmp_path / "whole", R + removed, preset=preset))
    without = transitopt.load(town(tmp_path / "without", R, preset=preset))
    transitopt.load(town(tmp_path / "proposed", R, proposal, preset)).save(tmp_path / "city.h5")
    proposed = transitopt.load(tmp_path / "city.h5")
    assert proposed.pattern_ids == ["R", "S"]
    assert proposed.baseline.tolist() == [10, 0, 0]
    assert (proposed.bounds[0][1], proposed.bounds[1][1]) == (0, 20)
    assert proposed.budget == pytest.approx(without.budget)
    today = without.fast_evaluate(without.baseline)
    assert proposed.fast_evaluate(proposed.baseline) == pytest.approx(today)
    restored, original = proposed.evaluate(whole.baseline), whole.evaluate(whole.baseline)
    assert restored.served == pytest.approx(original.served) and original.served > 2 * today
    assert restored.boardings == pytest.approx(original.boardings)
    assert restored.cost == pytest.approx(original.cost)


@pytest.mark.parametrize(
    ("keys", "cycle_minutes", "calls"),
    [
        ("speed_kmh = 20", 12, "CXYYXC"),  # 2 km each way
        ("hop_minutes = 5\none_way = true", 10, "CXY"),
        ('hop_minutes = 5\nreturn_stops = ["Y", "C"]\nreturn_minutes = 7', 17, "CXYYC"),
    ],
)
def test_times_and_ways(tmp_path, keys, cycle_minutes, calls):
    network, _ = build(town(tmp_path, R, OVER_STOPS + keys))
    patterns = network.patterns
    assert 60 * patterns.run_hours[0, 1] == pytest.approx(cycle_minutes)
    stops = patterns.call_stop[patterns.call_pattern == 1]
    assert "".join(network.stops.ids[stop] for stop in stops) == calls


@pytest.mark.parametrize(
    ("key", "more", "dollars", "route_type"),
    [
        ('mode = "tram"', "", 600, 0),
        ("", '[[modes]]\nname = "van"\nroutes = "S"\ncapacity = 9\ndollars_per_hour = 70\n', 70, 3),
    ],
)
def test_modes_that_do_not_run_today(tmp_path, key, more, dollars, route_type):
    network, _ = build(town(tmp_path, R, f"{OVER_STOPS}speed_kmh = 20\n{key}", more=more))
    assert network.vehicle_dollars_per_hour.tolist() == [188, dollars]
    assert network.patterns.route_types.tolist() == [3, route_type]


def test_a_files_stop_is_the_feeds_only_at_the_same_place(tmp_path):
    feed = tables(
        *both_ways("CAN", "new", [2, 4], [430]), places=PLACES | {"A": (2, 1), "N": (2, 2)}
    )
    feed["calendar"] = feed["calendar"].replace("2026", "2030")
    write_feed(tmp_path / "new.zip", feed)
    network, _ = build(town(tmp_path, R, 'id = "S"\ngtfs = "new.zip"'))
    assert network.stops.ids == (*"ABCDEF", "S:A", "N")


@pytest.mark.parametrize(
    ("proposal", "message"),
    [
        ('id = "R"\nstops = ["A", "Y"]\nspeed_kmh = 20', "id: the network has a route 'R' already"),
        ('id = "S"\nstops = ["A", "YY"]\nspeed_kmh = 20', "stops: no feed has 'YY'.*'Y'"),
        ('id = "S"\nstops = ["A", "A"]\nspeed_kmh = 20', "stops: these all lie at one place"),
        (OVER_STOPS, "hop_minutes: give either"),
        (OVER_STOPS + "hop_minutes = [1, 2, 3]", "hop_minutes: needs a time for each of the 2"),
        (OVER_STOPS + "hop_minutes = 0", "hop_minutes: the whole run must take some"),
        (
            OVER_STOPS + 'hop_minutes = 2\nmode = "trem"',
            "mode: no mode 'trem'; did you mean 'tram'",
        ),
        (OVER_STOPS + 'gtfs = "feed.zip"', "stops: the GTFS file gives"),
        ('id = "S"\ngtfs = "feed.zip"\nroute = "Z"', "route: feed.zip runs no route 'Z'"),
    ],
)
def test_faults_are_named(tmp_path, proposal, message):
    with pytest.raises(InputError, match=rf"scenario\.toml, key proposals\[1\]\.{message}"):
        build(town(tmp_path, R, proposal))


@presets
def test_the_recipe_opens_the_route_and_every_output_has_it(tmp_path, monkeypatch, preset):
    page = (Path(__file__).parents[2] / "docs/questions.md").read_text(encoding="utf-8")
    recipe = page.partition("## Is this new route worth running?")[2]
    table, commands = re.findall(r"```\w+\n(.*?)```", recipe, re.DOTALL)[:2]
    monkeypatch.chdir(town(tmp_path, R, preset=preset, more=table).parent)
    hasty = commands.replace("--time-limit", "--epochs 2 --time-limit")
    for line in [*hasty.splitlines(), "transitopt export new --gtfs out.zip --timetable"]:
        done = CliRunner().invoke(main, shlex.split(line)[1:])
        assert done.exit_code == 0, (line, done.stderr)
    assert "Hill shuttle" in Path("new/report.html").read_text(encoding="utf-8")
    assert (
        float(re.search(r"\nS,Hill shuttle,bus,([\d.]+),0,", Path("new/plan.csv").read_text())[1])
        > 1
    )
    exported = read_gtfs(["out.zip"], WEDNESDAY, PERIODS[:1]).patterns
    assert exported.names[exported.ids.index("S")] == "Hill shuttle"


def test_the_feeds_transfers_reach_stops_that_only_a_proposal_serves(tmp_path):
    scenario = town(tmp_path, R, OVER_STOPS + "speed_kmh = 20")
    stated = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nD,X,2,900\n"
    write_feed(tmp_path / "feed.zip", tables(*R) | {"transfers": stated})
    network, _ = build(scenario)
    given, ids = network.given_transfers, network.stops.ids
    assert {ids[given.stop[0]], ids[given.other_stop[0]]} == {"D", "X"}
    assert given.least_minutes.tolist() == [15]


def test_a_proposal_that_leaves_the_zones_gets_a_warning(tmp_path):
    scenario = town(tmp_path, R, OVER_STOPS + "speed_kmh = 20")
    assert not [warning for warning in build(scenario)[1].warnings if "proposal" in warning]
    feed = tables(*R)
    feed["stops"] = feed["stops"].rstrip() + "\nZ,Far End,0.5,10.5\n"
    write_feed(tmp_path / "feed.zip", feed)
    text = scenario.read_text()
    scenario.write_text(text.replace('"Y"]', '"Z"]'))
    assert "proposal 'S': 1 of its 3 stops lie outside" in "".join(build(scenario)[1].warnings)
    scenario.write_text(text.replace('"Y"]', '"far end"]'))
    with pytest.raises(InputError, match="is a stop's name; give its id: 'Z'"):
        build(scenario)


@presets
@pytest.mark.parametrize(("feed", "route"), [("poa_eptc", "T11"), ("poa_trensurb", "LINHA1")])
def test_a_route_of_porto_alegre_proposed_again(data, tmp_path, preset, feed, route):
    folder = (data / "porto-alegre").as_posix()
    with zipfile.ZipFile(f"{folder}/{feed}.zip") as archive:
        archive.extractall(tmp_path / "less")
    trips, calls = (
        pd.read_csv(tmp_path / f"less/{name}.txt", dtype=str) for name in ("trips", "stop_times")
    )
    trips = trips[trips.route_id != route]
    trips.to_csv(tmp_path / "less/trips.txt", index=False)
    calls[calls.trip_id.isin(trips.trip_id)].to_csv(tmp_path / "less/stop_times.txt", index=False)
    city = f"""
        preset = "{preset}"
        network.gtfs = ["{folder}/poa_eptc.zip", "{folder}/poa_trensurb.zip"]
        network.date = 2019-05-14
        zones = {{ file = "{folder}/poa_hexgrid.csv", points_per_zone = 1 }}
        gravity = {{}}
        periods = [{{ name = "afternoon", windows = "12:00-16:00" }}]
    """
    proposal = f'proposals = [{{ id = "{route}", gtfs = "{folder}/{feed}.zip" }}]'
    (tmp_path / "a.toml").write_text(city)
    (tmp_path / "b.toml").write_text(city.replace(f"{folder}/{feed}.zip", "less") + proposal)
    whole, proposed = (transitopt.load(tmp_path / name) for name in ("a.toml", "b.toml"))

    x = proposed.baseline.copy()
    x[proposed.pattern_ids.index(route)] = whole.baseline[whole.pattern_ids.index(route)]
    riders = whole.fast_evaluate(whole.baseline)
    assert proposed.fast_evaluate(proposed.baseline) < riders - 1
    assert proposed.fast_evaluate(x) == pytest.approx(riders, rel=1e-6)
