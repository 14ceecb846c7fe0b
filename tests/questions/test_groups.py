"""Who bears the loss, worked by hand on the town of results/town.py."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import transitopt
from inputs.village import SCENARIO, write_village
from results.town import CUTS, command, make_run, make_town, transit_share, with_groups
from transitopt import Comparison, InputError
from transitopt.model.building import build
from transitopt.model.facade import Model, problem_of
from transitopt.network.links import relinked
from transitopt.network.parts import Points
from transitopt.network.store import content_checksum, fingerprint

NO_BUS = np.array([6.0, 0, 3, 0, 0, 0])


def bus(minutes):
    return 50 * (transit_share(minutes) + transit_share(minutes, has_car=False))


# Today's trips a day. Weighted minutes are 45 / frequency plus the ride, and 5 for a transfer.
METRO = 2 * 1000 * transit_share(17.5) + 4 * 1000 * transit_share(25)
THROUGH = 2 * 200 * transit_share(48.75) + 4 * 200 * transit_share(67.5)
BUS = 2 * bus(26.25) + 4 * bus(37.5)
RIDER_SHARE = (0.1 * (METRO + THROUGH) + 0.8 * BUS) / (METRO + THROUGH + BUS)


@pytest.fixture(scope="module")
def town():
    return with_groups(make_town())


def test_closing_the_bus_falls_on_those_who_live_by_it(town):
    poor, old = Comparison(town, NO_BUS).groups.head(2).itertuples()
    assert (poor.period, poor.group) == ("Whole day", "low_income")
    assert poor.rider_share == approx(RIDER_SHARE)
    assert (poor.losses, poor.all_losses) == approx((0.1 * THROUGH + 0.8 * BUS, THROUGH + BUS))
    assert poor.loss_share == approx((0.1 * THROUGH + 0.8 * BUS) / (THROUGH + BUS))
    assert np.isnan(poor.gain_share)
    assert (old.rider_share, old.loss_share) == approx((0.2, 0.2))
    assert (poor.bears_more, poor.gains_less, old.bears_more) == (True, False, False)


def test_each_period_has_its_own_losers(town):
    shares = Comparison(town, CUTS).groups.set_index(["period", "group"])["loss_share"]
    assert shares["peak", "low_income"] == approx(0.1)  # only the metro is cut
    through = 200 * transit_share(67.5)
    expected = (0.1 * through + 0.8 * bus(37.5)) / (through + bus(37.5))
    assert shares["offpeak", "low_income"] == approx(expected)


@pytest.mark.parametrize(("margin", "is_flagged"), [(-0.001, True), (0.001, False)])
def test_the_threshold_decides_the_flag(town, margin, is_flagged):
    # Twice the trains off-peak save 7.5 minutes, from zone 0 alone.
    model = with_groups(town, threshold=RIDER_SHARE - 0.1 + margin)
    poor = Comparison(model, [6, 4, 6, 2, 0, 0]).groups.iloc[0]
    gains = 4 * (1000 * transit_share(25) + 200 * transit_share(67.5))
    assert (poor.all_gains, poor.gain_share) == approx((gains, 0.1))
    assert poor.gains_less == is_flagged


def test_those_whom_a_feeder_first_reaches_gain(town):
    poor = Comparison(town, [6, 4, 3, 2, 20, 0]).groups.iloc[0]
    assert poor.gain_share == approx(0.5)  # all are from zone 3


def test_trips_from_where_nobody_lives_are_left_out(town):
    poor = Comparison(with_groups(town, residents=(0, 50, 10, 20)), NO_BUS).groups.iloc[0]
    assert (poor.all_baseline_riders, poor.rider_share, poor.loss_share) == approx((BUS, 0.8, 0.8))


def test_the_planning_preset_with_points():
    """Half of zone 0 is out of reach, and only the trips to zone 1 and from it count."""
    demand = np.zeros((4, 4))
    demand[0, 1], demand[1, 0] = 200, 100
    model = make_town(demand=demand, carless_share=0, settings={"preset": "planning"})
    lon, weight = np.array([0, -0.5, 0.1, 0.2, -0.02]), np.array([0.5, 0.5, 1, 1, 1])
    points = Points(np.array([0, 2, 3, 4, 5], dtype=np.int32), lon, 0 * lon, weight)
    model = with_groups(Model(relinked(replace(problem_of(model).network, points=points))))
    poor = Comparison(model, [1, 4, 1, 2, 0, 0]).groups.iloc[0]
    # The two directions are alike, so their riders are as 2 to 1, and all of them lose.
    assert (poor.rider_share, poor.loss_share) == approx([(2 * 0.1 + 0.8) / 3] * 2)
    assert poor.all_losses == approx(model.fast_evaluate(model.baseline))


def test_without_groups_the_frame_is_empty(town):
    bare = Comparison(make_town(), NO_BUS).groups
    assert bare.empty and list(bare) == list(Comparison(town, NO_BUS).groups)


def test_evaluate_prints_the_shares(town, tmp_path):
    town.save(tmp_path / "city.h5")
    transitopt.write_plan(tmp_path / "plan.csv", town, NO_BUS)
    printed = command("evaluate", tmp_path / "city.h5", "--plan", tmp_path / "plan.csv").stdout
    loss_share = (0.1 * THROUGH + 0.8 * BUS) / (THROUGH + BUS)
    assert f"low_income {RIDER_SHARE:.1%} {loss_share:.1%} - bears more" in " ".join(
        printed.split()
    )


def test_the_json_has_the_shares_and_no_nan(town, tmp_path):
    run = make_run(tmp_path, town, CUTS, np.array(NO_BUS, dtype=float))
    summary = json.loads((run / "summary.json").read_text(), parse_constant=pytest.fail)
    printed = command("evaluate", run / "network.h5", "--plan", run / "plan.csv", "--json").stdout
    assert json.loads(printed)["groups"] == summary["groups"] != summary["clockface"]["groups"]
    poor = summary["clockface"]["groups"][0]
    assert (poor["period"], poor["group"], poor["gain_share"]) == ("Whole day", "low_income", None)
    assert poor["loss_share"] == approx((0.1 * THROUGH + 0.8 * BUS) / (THROUGH + BUS))
    assert poor["bears_more"] is True


def built(folder, keys, header="pop,poor", rows=("100,30", "50,", "0,0")):
    places = ("A,30.0,0", "B,30.1,0", "C,30.2,0")
    lines = [f"zone_id,lon,lat,{header}", *map(",".join, zip(places, rows, strict=True))]
    scenario = SCENARIO.replace("[zones]", f"[zones]\n{keys}")
    return build(write_village(folder, scenario, {"zones.csv": "\n".join(lines)}))[0]


@pytest.mark.parametrize(
    ("header", "keys"),
    [("pop,poor", ""), ("households,Poor", ""), ("pop,poor", 'groups_total = "pop"')],
)
def test_groups_are_stored_and_leave_the_fingerprint(tmp_path, header, keys):
    network = built(tmp_path, f'groups = ["poor"]\ngroups_threshold = 0.2\n{keys}', header)
    Model(network).save(tmp_path / "city.h5")
    stored, plain = (
        problem_of(transitopt.load(tmp_path / "city.h5")).network,
        built(tmp_path, "", header),
    )
    assert stored.groups.members.tolist() == [[30, 0, 0]]
    assert (stored.groups.residents.tolist(), stored.groups.threshold) == ([100, 50, 0], 0.2)
    assert fingerprint(stored) == fingerprint(plain)
    assert content_checksum(stored) != content_checksum(plain)


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        ('groups = ["por"]', {}, "zones.csv.*no column 'por'.*poor"),
        ('groups = ["poor", "poor"]', {}, "zones.groups.*'poor' twice"),
        ('groups = ["poor"]\ngroups_total = "all"', {}, "no column 'all'"),
        ('groups = ["poor"]\ngroups_threshold = 10', {}, "as a fraction"),
        ('groups = ["poor"]', {"header": "jobs,poor"}, "need a column 'population'"),
        ('groups = ["poor"]', {"rows": ("9,1", "5,6", "0,0")}, "line 3.*poor is 6, more than"),
        ('groups = ["poor"]', {"rows": ("9,1", "5,-1", "0,0")}, "line 3.*must be a count"),
        ('groups = ["poor"]', {"rows": ("9,1", "5,many", "0,0")}, "line 3.*many"),
        ('groups = ["poor"]', {"rows": ("9,0.3", "5,20%", "0,0")}, "holds shares"),
        ('groups = ["poor"]', {"rows": ("9,0", "5,", "0,0")}, "0 in every zone"),
    ],
)
def test_bad_groups_are_refused(tmp_path, keys, changes, message):
    with pytest.raises(InputError, match=message):
        built(tmp_path, keys, **changes)
