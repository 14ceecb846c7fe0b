"""The floor, the holds and whole fleets. Plans are laid out as in test_rules."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from three_routes import BUDGET, three_routes
from transitopt import InputError
from transitopt.constraints.limits import Limits
from transitopt.constraints.repair import repair
from transitopt.constraints.whole_fleets import with_whole_fleets
from transitopt.model.facade import problem_of
from transitopt.network.parts import Hold
from transitopt.settings import Settings

HELD_A = Hold(1, "network.outside_zones", "most of its stops are outside the zones")
FIXED_A = dataclasses.replace(HELD_A, is_fixed=True)


def limits_of(*rules, holds=(), budget=None, preset="planning", max_fleet=10_000):
    settings = Settings(
        preset=preset,
        policy={"rules": rules},
        service={"budget_dollars": budget},
        feeders={"dollars_per_hour": 10, "max_fleet": max_fleet},
    )
    network = problem_of(three_routes()).network
    return Limits(dataclasses.replace(network, settings=settings, holds=holds))


@pytest.mark.parametrize(
    ("rules", "lower"),
    [
        ([], [2, 3, 1, 1, 2, 0]),
        ([{"routes": "A", "max_frequency": 0}], [2, 0, 1, 1, 0, 0]),
        ([{"routes": "A", "min_frequency": 1, "max_frequency": 1}], [2, 1, 1, 1, 1, 0]),
        ([{"routes": "A", "periods": "peak", "min_frequency": 0}], [2, 0, 1, 1, 2, 0]),
        ([{"modes": "bus", "min_share_of_today": 0.25}], [2, 1.5, 0.5, 1, 1, 0]),
        ([{"max_share_of_today": 0.25}], [1, 1.5, 0.5, 0.5, 1, 0]),
        ([{"modes": "bus", "min_frequency": 1.5}], [2, 3, 1.5, 1, 2, 1.5]),
        ([{"routes": "B", "min_running_frequency": 3}], [2, 3, 3, 1, 2, 0]),
        ([{"routes": "B", "min_running_frequency": 3, "max_frequency": 2}], [2, 3, 0, 1, 2, 0]),
    ],
)
def test_the_floor_gives_way_to_rules(rules, lower):
    assert_array_equal(limits_of(*rules).lower[:6], lower)


@pytest.mark.parametrize(
    ("hold", "rules", "lower", "upper"),
    [
        (HELD_A, [], [6, 4], [20, 20]),
        (HELD_A, [{"min_share_of_today": 0}], [6, 4], [20, 20]),
        (HELD_A, [{"routes": "A", "min_share_of_today": 0.25}], [1.5, 1], [20, 20]),
        (HELD_A, [{"routes": "A", "max_frequency": 0}], [0, 0], [0, 0]),
        (HELD_A, [{"modes": "bus", "max_frequency": 5}], [5, 4], [5, 5]),
        (FIXED_A, [], [6, 4], [6, 4]),
        (FIXED_A, [{"modes": "bus", "min_frequency": 5}], [6, 5], [6, 5]),
        (FIXED_A, [{"modes": "bus", "min_running_frequency": 5}], [6, 5], [6, 5]),
        (FIXED_A, [{"routes": "A", "max_frequency": 12}], [6, 4], [12, 12]),
    ],
)
def test_a_hold_gives_way_to_rules(hold, rules, lower, upper):
    limits = limits_of(*rules, holds=(hold,))
    assert_array_equal([limits.lower[[1, 4]], limits.upper[[1, 4]]], [lower, upper])


def test_a_plan_below_the_defaults_is_named_and_repaired():
    limits, x = limits_of(holds=(HELD_A,)), np.array([4, 5, 0, 2, 4, 0, 0, 0.0])
    assert limits.violations(x) == [
        "pattern 'A' in 'peak' has 5 departures an hour, but network.outside_zones needs at "
        "least 6",
        "pattern 'B' in 'peak' has 0 departures an hour, but policy.min_share_of_today needs at "
        "least 1",
    ]
    assert limits.violations(repair(limits, x)) == []


@pytest.mark.parametrize(
    ("holds", "least", "names"),
    [
        ((), BUDGET // 2, "policy.min_share_of_today"),
        ((HELD_A,), (BUDGET + 3800) // 2, "network.outside_zones and policy.min_share_of_today"),
    ],
)
def test_too_deep_a_cut_names_the_setting_and_the_least_budget(holds, least, names):
    advice = "ease the rules named" if holds else "lower policy.min_share_of_today"
    words = rf"for {names} costs .* is \${least:,}, unless you {advice}"
    with pytest.raises(InputError, match=words):
        limits_of(holds=holds, budget=least - 1)
    assert limits_of(holds=holds, budget=least).budget == least


def test_the_floor_is_named_where_a_rule_raises_it():
    with pytest.raises(InputError, match=r"policy.min_share_of_today and policy.rules\[1\] costs"):
        limits_of({"min_running_frequency": 10})


@pytest.mark.parametrize(
    ("fleets", "spare_dollars", "whole"),
    [
        ([0.3, 7], 1000, [0, 7]),
        ([2.6, 0.7], 1000, [3, 1]),
        ([2.6, 0.7], 6, [2, 1]),  # The fractions pay for 100 dollars' worth, but not for 160.
        ([9.6, 0], 1000, [9, 0]),
    ],
)
def test_fleets_are_rounded_within_the_budget_and_their_cap(fleets, spare_dollars, whole):
    budget = BUDGET + 60 * fleets[0] + 100 * fleets[1] + spare_dollars
    limits, today = limits_of(budget=budget, max_fleet=9.8), [4, 6, 2, 2, 4, 0]
    assert_array_equal(with_whole_fleets(limits, np.array(today + fleets)), today + whole)


def test_the_paper_preset_has_no_floor_and_any_size_of_fleet():
    assert limits_of().has_whole_fleets
    assert not limits_of(preset="paper").has_whole_fleets
    assert not limits_of(preset="paper").lower.any()
