"""Calendars. 2 March 2026 is a Monday."""

import datetime

import pytest

from tiny_feeds import CALENDAR_HEADER, PERIODS, edited, read, remark_with, tables, trip, write_feed
from transitopt import InputError
from transitopt.inputs.gtfs import read_gtfs

EXCEPTIONS = "service_id,date,exception_type\n"
TWO_SERVICES = edited(
    tables(trip("AB"), trip("BC", route="S"), trip("CD", route="S")), "trips", "S,WK", "S,extra"
)


def march(day):
    return datetime.date(2026, 3, day)


def test_exceptions_add_and_remove_services(tmp_path):
    feed = TWO_SERVICES | {"calendar_dates": f"{EXCEPTIONS}extra,20260311,1\nWK,20260311,2\n"}
    assert set(read(tmp_path, feed, march(11)).patterns.route_ids) == {"S"}
    found = read(tmp_path, feed, march(12))
    assert found.patterns.ids == ("R",)
    assert "1 ('S')" in remark_with(found, "Routes left out")


def test_calendar_dates_alone(tmp_path):
    feed = tables(trip("AB")) | {"calendar_dates": f"{EXCEPTIONS}WK,20260307,1\nWK,20260309,1\n"}
    del feed["calendar"]
    assert read(tmp_path, feed, march(7)).service_date == "2026-03-07"
    assert read(tmp_path, feed, None).service_date == "2026-03-09"


@pytest.mark.parametrize("day", [2, 27])
def test_the_first_and_last_dates_have_service(tmp_path, day):
    assert read(tmp_path, tables(trip("AB")), march(day)).patterns.ids == ("R",)


@pytest.mark.parametrize("day", [1, 7, 30])
def test_a_date_without_service_is_refused_with_the_dates_covered(tmp_path, day):
    with pytest.raises(InputError, match=f"2026-03-{day:02}.*covers 2026-03-02 to 2026-03-27"):
        read(tmp_path, tables(trip("AB")), march(day))


def test_the_typical_day_is_neither_a_holiday_nor_an_event(tmp_path):
    feed = edited(tables(*[trip("AB")] * 4, trip("BC", route="S")), "trips", "S,WK", "S,extra")
    feed["calendar_dates"] = f"{EXCEPTIONS}WK,20260303,2\nextra,20260303,1\nextra,20260304,1\n"
    found = read(tmp_path, feed, None)
    assert found.service_date == "2026-03-05"
    assert "2026-03-05" in remark_with(found, "typical Thursday")


def test_the_typical_day_is_not_in_the_long_tail_of_one_service(tmp_path):
    weeks = "WK,1,1,1,1,1,0,0,20200101,99991231\nextra,1,1,1,1,1,0,0,20260302,20260327\n"
    found = read(tmp_path, TWO_SERVICES | {"calendar": CALENDAR_HEADER + weeks}, None)
    assert found.service_date == "2026-03-03"


def test_the_typical_day_is_not_new_years_day(tmp_path):
    feed = edited(tables(trip("AB")), "calendar", "20260302", "20260101")
    assert read(tmp_path, feed, None).service_date == "2026-01-06"


def test_a_weekend_feed_gets_a_weekend_day(tmp_path):
    feed = edited(tables(trip("AB")), "calendar", "1,1,1,1,1,0,0", "0,0,0,0,0,0,1")
    assert read(tmp_path, feed, None).service_date == "2026-03-08"


def two_feeds(folder, old, new):
    second = edited(tables(trip("CD", route="S")), "calendar", old, new)
    return [write_feed(folder / "a.zip", tables(trip("AB"))), write_feed(folder / "b.zip", second)]


def test_the_typical_day_suits_every_feed(tmp_path):
    paths = two_feeds(tmp_path, "20260302", "20260320")
    assert read_gtfs(paths, None, PERIODS).service_date == "2026-03-24"
    with pytest.raises(InputError, match=r"b\.zip: has no service on 2026-03-11"):
        read_gtfs(paths, march(11), PERIODS)


def test_feeds_that_share_no_date_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.zip covers 2026-03-02.*b\.zip covers 2025-03-03"):
        read_gtfs(two_feeds(tmp_path, "2026", "2025"), None, PERIODS)


def test_one_feed_may_rest_on_a_date_that_it_covers(tmp_path):
    found = read_gtfs(two_feeds(tmp_path, "1,1,1,1,1", "1,1,0,1,1"), march(11), PERIODS)
    assert found.patterns.ids == ("R",)
    assert "b.zip" in remark_with(found, "adds nothing")
