"""From trips to patterns. The peak lasts 2 hours and midday 4; a hop is 1 km and 5 minutes."""

import pytest
from pytest import approx

from tiny_feeds import (
    assert_same_service,
    read,
    remark_with,
    sequences,
    tables,
    trip,
    trips,
    vehicle_hours,
    with_column,
)


def test_frequency_is_departures_over_directions_over_hours(tmp_path):
    peak = [*trips(6, "ABC"), *trips(6, "CBA", hop=7)]
    midday = [*trips(2, "ABC", 600, hop=4), *trips(2, "CBA", 600, hop=4)]
    found = read(tmp_path, tables(*peak, *midday))
    assert sequences(found) == {"R": ["ABC", "CBA"]}
    assert found.patterns.baseline_frequency.tolist() == [[3.0], [0.5]]
    assert found.patterns.run_hours[:, 0] * 60 == approx([24, 16])
    assert found.patterns.arrival_minutes.tolist() == [[0, 5, 10, 0, 7, 14], [0, 4, 8, 0, 4, 8]]
    assert found.patterns.names == ("R Line",)
    assert found.remarks == ()


def test_run_time_is_the_mean_of_the_periods_trips(tmp_path):
    found = read(tmp_path, tables(trip("ABC", hop=[4, 6]), trip("ABC", hop=[6, 10])))
    assert found.patterns.arrival_minutes[0].tolist() == [0, 5, 13]
    assert found.patterns.baseline_frequency[0, 0] == 1


def test_a_route_that_rests_in_a_period_starts_at_zero_with_its_all_day_times(tmp_path):
    found = read(tmp_path, tables(trip("ABC", 420, hop=4), trip("ABC", 1200, hop=6)))
    assert found.patterns.baseline_frequency[:, 0].tolist() == [0.5, 0]
    assert found.patterns.run_hours[:, 0] * 60 == approx([8, 10])
    assert "1 of the day's 2 trips" in remark_with(found, "outside the periods")


def test_a_night_route_is_kept_at_zero(tmp_path):
    found = read(tmp_path, tables(trip("ABC"), trip("CXY", 1400, route="N")))
    assert sequences(found) == {"N": ["CXY"], "R": ["ABC"]}
    assert found.patterns.baseline_frequency[:, 0].tolist() == [0, 0]
    assert "'N'" in remark_with(found, "start at zero")


def test_a_short_turn_counts_by_its_share_of_the_run_time(tmp_path):
    found = read(tmp_path, tables(*trips(4, "ABCDE"), *trips(4, "ABC")))
    assert sequences(found) == {"R": ["ABCDE"]}
    assert found.patterns.baseline_frequency[0, 0] == approx((4 + 4 / 2) / 2)
    assert found.patterns.run_hours[0, 0] * 60 == approx(20)
    assert "'R'" in remark_with(found, "folded in")


def test_an_express_does_not_speed_up_the_stopping_service(tmp_path):
    found = read(tmp_path, tables(*trips(2, "ABCDE"), *trips(2, "AE", hop=15)))
    assert found.patterns.arrival_minutes[0].tolist() == [0, 5, 10, 15, 20]
    assert found.patterns.baseline_frequency[0, 0] == approx((2 + 2 * 15 / 20) / 2)


def test_skip_stop_runs_join_though_no_trip_makes_every_stop(tmp_path):
    found = read(tmp_path, tables(trip("ABDF", hop=[3, 4, 4]), trip("ACEF", hop=[4, 4, 3])))
    assert sequences(found) == {"R": ["ABCDEF"]}
    assert found.patterns.arrival_minutes[0] == approx([0, 3, 5, 7, 9, 12])
    assert vehicle_hours(found)[0] * 60 == approx(22)


def test_another_bay_at_the_terminus_is_no_branch(tmp_path):
    found = read(tmp_path, tables(*trips(2, "ABCDEF"), trip("ABCDEG")))
    assert sequences(found) == {"R": ["ABCDEFG"]}


def test_branches_pair_with_their_own_way_back(tmp_path):
    main = [*trips(6, "ABCDE"), *trips(2, "EDCBA")]
    branch = [*trips(2, "ABCXY"), *trips(4, "YXCBA")]
    found = read(tmp_path, tables(*branch, *main))
    assert sequences(found) == {"R": ["ABCDE", "EDCBA"], "R~2": ["ABCXY", "YXCBA"]}
    assert found.patterns.baseline_frequency[0].tolist() == [2, 1.5]
    assert found.patterns.route_ids == ("R", "R")
    assert found.patterns.names == ("R Line (Stop A - Stop E)", "R Line (Stop A - Stop Y)")


def test_trunk_trips_fold_into_the_busier_branch(tmp_path):
    found = read(tmp_path, tables(*trips(2, "ABCDE"), *trips(3, "ABCXY"), *trips(2, "ABC")))
    assert sequences(found) == {"R": ["ABCXY"], "R~2": ["ABCDE"]}
    assert found.patterns.baseline_frequency[0] == approx([2, 1])


def test_branches_with_the_same_ends_are_named_by_a_stop_of_their_own(tmp_path):
    found = read(tmp_path, tables(*trips(2, "ABCDE"), trip("APQE")))
    assert found.patterns.names == (
        "R Line (Stop A to Stop E via Stop B)",
        "R Line (Stop A to Stop E via Stop P)",
    )


def test_a_branch_id_never_takes_that_of_a_route(tmp_path):
    feed = tables(*trips(2, "ABCDE"), trip("ABCXY"), trip("PQ", route="R~2"))
    assert sequences(read(tmp_path, feed)) == {"R": ["ABCDE"], "R~3": ["ABCXY"], "R~2": ["PQ"]}


def test_overlapping_halves_do_not_become_a_through_service(tmp_path):
    found = read(tmp_path, tables(trip("ABCD"), trip("CDEF")))
    assert sequences(found) == {"R": ["ABCD"], "R~2": ["CDEF"]}


def test_a_rare_long_extension_does_not_thin_out_the_main_service(tmp_path):
    found = read(tmp_path, tables(*trips(12, "ABC"), trip("ABCDEF")))
    assert sequences(found) == {"R": ["ABC"], "R~2": ["ABCDEF"]}
    assert found.patterns.baseline_frequency[0].tolist() == [6, 0.5]


def test_a_night_extension_does_not_lengthen_the_day_service(tmp_path):
    found = read(tmp_path, tables(*trips(2, "ABC"), trip("ABCDE", 1400)))
    assert sequences(found) == {"R": ["ABC"], "R~2": ["ABCDE"]}
    assert found.patterns.baseline_frequency[0].tolist() == [1, 0]


def test_the_patterns_are_the_same_if_the_stopping_trips_run_outside_the_periods(tmp_path):
    found = read(tmp_path, tables(trip("ACE", hop=8), trip("ABCDE", 1400)))
    assert sequences(found) == {"R": ["ABCDE"]}
    assert found.patterns.can_board.tolist() == [True, True, True, True, False]
    assert vehicle_hours(found)[0] * 60 == approx(16)


def test_a_pattern_that_runs_in_the_periods_has_the_routes_id(tmp_path):
    found = read(tmp_path, tables(trip("ABCXY"), *trips(3, "ABCDE", 1400)))
    assert sequences(found) == {"R": ["ABCXY"], "R~2": ["ABCDE"]}


def test_a_way_back_that_runs_in_the_periods_beats_a_closer_one_that_does_not(tmp_path):
    found = read(tmp_path, tables(trip("FEDCBA"), trip("ABCDE"), trip("ABCDEF", 1400)))
    assert sequences(found) == {"R": ["ABCDE", "FEDCBA"], "R~2": ["ABCDEF"]}


def test_unbalanced_directions_keep_the_frequency_and_the_vehicle_hours(tmp_path):
    found = read(tmp_path, tables(*trips(3, "ABC", hop=6), trip("CBA", hop=4)))
    assert found.patterns.baseline_frequency[0, 0] == 4 / 2 / 2
    assert vehicle_hours(found)[0] * 60 == approx(3 * 12 + 8)
    # Two round trips of 20 minutes would spend 40 of those 44.
    assert found.patterns.arrival_minutes[0] == approx([0, 6.6, 13.2, 0, 4.4, 8.8])


@pytest.mark.parametrize("stops", ["ABCD", "BCXYPB", "ABCXCD", "ABCBA"])
def test_loops_and_one_way_routes_have_one_direction(tmp_path, stops):
    found = read(tmp_path, tables(*trips(4, stops)))
    assert sequences(found) == {"R": [stops]}
    assert found.patterns.baseline_frequency[0, 0] == 2


def test_a_loop_and_its_reverse_are_one_pattern(tmp_path):
    found = read(tmp_path, tables(trip("BCXYPB"), trip("BPYXCB")))
    assert sequences(found) == {"R": ["BCXYPB", "BPYXCB"]}


def test_two_loops_from_one_hub_stay_apart(tmp_path):
    found = read(tmp_path, tables(trip("CBPYC", direction=0), trip("CDEQC", direction=1)))
    assert sequences(found) == {"R": ["CBPYC"], "R~2": ["CDEQC"]}


def test_a_short_turn_lies_on_the_tightest_part_of_a_loop(tmp_path):
    found = read(tmp_path, tables(trip("ABCXCD"), trip("CD", hop=9)))
    assert found.patterns.arrival_minutes[0].tolist() == [0, 5, 10, 15, 20, 27]


@pytest.mark.parametrize("back", ["EDCBA", "EQPA", "EDC"])
def test_direction_id_is_not_needed(tmp_path, back):
    marked = read(tmp_path, tables(trip("ABCDE", direction=0), trip(back, direction=1)))
    assert sequences(marked) == {"R": ["ABCDE", back]}
    assert_same_service(read(tmp_path, tables(trip("ABCDE"), trip(back))), marked)


def test_a_short_and_rare_way_back_is_no_partner(tmp_path):
    found = read(tmp_path, tables(*trips(8, "ABCDEF", direction=0), trip("FE", direction=1)))
    assert sequences(found) == {"R": ["ABCDEF"], "R~2": ["FE"]}


def test_platforms_of_one_station_make_no_branch(tmp_path):
    places = {"A": (0, 0), "B": (1, 0.2), "b": (1, -0.2), "C": (2, 0), "S": (1, 0)}
    feed = tables(trip("AbC"), *trips(2, "ABC"), places=places)
    found = read(tmp_path, with_column(feed, "stops", "parent_station", ["", "S", "S", "", ""]))
    assert sequences(found) == {"R": ["ABC"]}
    assert found.patterns.baseline_frequency[0, 0] == 1.5
    assert found.stops.ids == ("A", "B", "C")


def test_only_type_1_bars_riders(tmp_path):
    feed = with_column(tables(trip("ABCDE")), "stop_times", "pickup_type", ["", "1", "2", "3", "0"])
    found = read(tmp_path, with_column(feed, "stop_times", "drop_off_type", [*"00120"]))
    assert found.patterns.can_board.tolist() == [True, False, True, True, False]
    assert found.patterns.can_alight.tolist() == [False, True, False, True, True]


def test_a_stop_is_open_if_any_trip_in_the_periods_lets_riders_on(tmp_path):
    feed = tables(trip("ABCD"), trip("ABC"), trip("ABCD", 1400))
    # B is open on the short turn. C is open only at night, and where the short turn ends.
    found = read(
        tmp_path, with_column(feed, "stop_times", "pickup_type", [*"0110", *"000", *"0000"])
    )
    assert found.patterns.can_board.tolist() == [True, True, False, False]


def test_routes_are_ordered_as_people_count(tmp_path):
    feed = tables(*(trip("AB", route=id_) for id_ in ("10", "9", "X2", "X10")))
    assert read(tmp_path, feed).patterns.ids == ("9", "10", "X2", "X10")
