import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from results.town import make_town
from transitopt import InputError, read_plan, write_plan

TYPED = "pattern_id,plan_peak,plan_offpeak\nSAV fleet,30,0\nM,7.5,3\nB,0,1.25\n"
TYPED_X = [7.5, 0, 3, 1.25, 30, 0]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1e6), min_size=6, max_size=6))
def test_round_trip_is_exact(town, tmp_path_factory, x):
    path = tmp_path_factory.mktemp("plan") / "plan.csv"
    write_plan(path, town, x)
    assert read_plan(path, town).tolist() == x


@pytest.mark.parametrize(
    ("ids", "written"),
    [
        (("007", "7"), ["'007", "7"]),
        (("NA", "nan"), ["NA", "nan"]),
        (("=1+1", "'=1+1"), ["'=1+1", "''=1+1"]),
        (("@x", "-A"), ["'@x", "'-A"]),
        (("1E5", "3-4"), ["'1E5", "'3-4"]),
        (("MAR1", "true"), ["'MAR1", "'true"]),
        (("SAV fleet", "sav fleet"), ["'SAV fleet", "sav fleet"]),
        (("# 1", 'a,"b";\nü'), ["'# 1", 'a,"b";\nü']),
        (("x9", "X9"), ["x9", "X9"]),
    ],
)
def test_awkward_ids_stay_text_and_come_back(tmp_path, ids, written):
    model, path = make_town(ids), tmp_path / "plan.csv"
    write_plan(path, model, [1, 2, 3, 4, 5, 6])
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert [row[0] for row in rows[2:]] == written
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    assert read_plan(path, model).tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("names", [("AM", "am"), ("name", "mode"), ("=", "+"), ("a", "plan a")])
def test_awkward_period_names_come_back(tmp_path, names):
    model = make_town(period_hours=dict.fromkeys(names, 2))
    write_plan(tmp_path / "plan.csv", model, [1, 2, 3, 4, 5, 6])
    assert read_plan(tmp_path / "plan.csv", model).tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "content",
    [
        TYPED.encode(),
        TYPED.replace(",", ";").replace(".", ",").encode(),
        TYPED.replace(",", "\t").encode("utf-16"),
        f"Board's option B\n\n{TYPED}\n,,\n".encode(),
        b"Offpeak,Pattern ID,Peak,notes\n1.25,B,0,cut\n3, M ,7.5,\n0,SAV Fleet,30,\n",
    ],
)
def test_typed_and_saved_plans_read_alike(town, tmp_path, content):
    (tmp_path / "plan.csv").write_bytes(content)
    assert read_plan(tmp_path / "plan.csv", town).tolist() == TYPED_X


@pytest.mark.parametrize(("typed", "own"), [("007", "007"), ("e\u0301", "é"), ("é", "e\u0301")])
def test_an_id_needs_no_apostrophe_nor_one_form_of_accent(tmp_path, typed, own):
    (tmp_path / "plan.csv").write_text(TYPED.replace("\nM,", f"\n{typed},"), encoding="utf-8")
    assert read_plan(tmp_path / "plan.csv", make_town((own, "B"))).tolist() == TYPED_X


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\nB,", "\nZ,", "line 4: the network has no pattern 'Z'; is the plan for another network"),
        ("\nB,", "\nM,", "line 4: 'M' is also in line 3"),
        ("\nB,", "\n,", "line 4: pattern_id is empty"),
        ("B,0,1.25\n", "", "no row for B"),
        ("SAV fleet,30,0\n", "", "no row for SAV fleet"),
        ("7.5", "-1", "line 3: plan_peak must be a number from 0 to .*, not -1"),
        ("7.5", "nan", "line 3: plan_peak must be a number"),
        ("7.5", "inf", "line 3: plan_peak must be a number"),
        ("7.5", "1e200", "line 3: plan_peak must be a number"),
        ("7.5", "often", "line 3: .*often"),
        ("7.5", "", "line 3: plan_peak is empty"),
        ("plan_offpeak", "plan_night", "no column 'plan_offpeak'"),
        ("plan_offpeak", "plan_offpeak,plan_night", "column 'plan_night' is no period"),
        ("offpeak\nSAV fleet,30,0", "x,format\nSAV fleet,30,0,transitopt plan 2", "2 is newer"),
        ("offpeak\nSAV fleet,30,0", "offpeak,format\nSAV fleet,30,0,other", "line 2: format is"),
        (TYPED, "", "empty"),
    ],
)
def test_faults_name_file_place_and_cause(town, tmp_path, old, new, message):
    (tmp_path / "plan.csv").write_text(TYPED.replace(old, new))
    with pytest.raises(InputError, match=rf"plan\.csv.*{message}"):
        read_plan(tmp_path / "plan.csv", town)


def test_the_same_ids_on_another_timetable_get_a_notice(town, tmp_path, caplog):
    write_plan(tmp_path / "plan.csv", town, TYPED_X)
    read_plan(tmp_path / "plan.csv", town)
    assert not caplog.text
    other = make_town(frequencies=([9, 3], [4, 2]))
    assert read_plan(tmp_path / "plan.csv", other).tolist() == TYPED_X
    assert "today_peak is not this network's baseline" in caplog.text


@pytest.mark.parametrize("x", [[1, 2], [1, 2, 3, 4, 5, np.nan], [1, 2, 3, 4, 5, -1]])
def test_what_is_no_plan_is_not_written(town, tmp_path, x):
    with pytest.raises(ValueError):
        write_plan(tmp_path / "plan.csv", town, x)
    assert not list(tmp_path.iterdir())
