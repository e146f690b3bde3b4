"""Reading the operating rules: clock times, weekdays, even patterns, bulk and vessels."""

from datetime import datetime, time, timedelta
from itertools import combinations

import pytest
from helpers import faults, frame

import workbench as wb
from workbench.reports.records import digest
from workbench.tables.clocks import has_day_shares, read_clock
from workbench.tables.day_lists import read_days
from workbench.tables.patterns import even_pattern_count, even_patterns

SPELLINGS = {
    "07:00": ["7:00", "7h", "7 H", 7, 7.0, "0700", 700, "7am", "07:00:00", 7 / 24, "0,2917"],
    "07:30": ["7h30", "07h30min", "07.30", "7,5", time(7, 30), datetime(1899, 12, 30, 7, 30)],
    "19:00": ["7 PM", "7:00 p.m.", "19:00:00", "19hs", "kl. 19.00", timedelta(hours=19)],
    "12:00": ["12 PM", "noon", "meio-dia"],
    "00:00": [0, "12 AM", "0:00"],
    "24:00": ["24:00", 24, timedelta(days=1), datetime(1900, 1, 1)],
}


@pytest.mark.parametrize("clock", SPELLINGS)
def test_times_of_day_as_people_save_them(clock):
    assert {read_clock(cell) for cell in SPELLINGS[clock]} == {clock}


def test_what_is_no_time_of_day_or_could_be_two():
    for cell in (0.5, 7.3, "7.50", "19.30"):
        with pytest.raises(ValueError, match="two times"):
            read_clock(cell)
    for cell in ("25:00", "24:30", "7:60", "13 PM", -1, True, "7-19", datetime(2027, 3, 1, 7)):
        with pytest.raises(ValueError, match="not a time of day"):
            read_clock(cell)


def test_one_sure_share_of_a_day_settles_its_column():
    assert has_day_shares([0.5, None, 7 / 24, 1])
    assert not has_day_shares([0.5, 7 / 24, 19])
    assert [read_clock(cell, in_days=True) for cell in (0.5, 1)] == ["12:00", "24:00"]


def test_weekdays():
    for cell in (
        "Mon Thu",
        "seg qui",
        "THURSDAY, monday",
        "Mon./Thurs.",
        "Mondays and Thursdays",
        "Segunda-feira e quinta-feira",
        "2ª; 5ª",
        "Mon-Thu",
    ):
        assert read_days(cell, 7, is_counted=True) == (1, 4)
    assert read_days("Terça+Sáb", 7, is_counted=False) == (2, 6)
    assert read_days("sex a seg", 7, is_counted=False) == (1, 5, 6, 7)
    for cell, cycle_days, cause in (
        ("Mon Thu", 14, "cycle of 7"),
        ("Mon-Thu", 7, "dash"),
        ("Mon Thx", 7, "'thx'"),
        ("Mon seg", 7, "twice"),
    ):
        with pytest.raises(ValueError, match=cause):
            read_days(cell, cycle_days, is_counted=False)


def test_even_patterns_are_all_whose_gaps_differ_by_at_most_a_day():
    for cycle in range(1, 11):
        for frequency in range(1, cycle + 1):
            wanted = []
            for days in combinations(range(1, cycle + 1), frequency):
                gaps = [(day - days[place - 1]) % cycle for place, day in enumerate(days)]
                if max(gaps) - min(gaps) <= 1:
                    wanted.append(days)
            assert list(even_patterns(frequency, cycle)) == wanted
            assert even_pattern_count(frequency, cycle) == len(wanted)


@pytest.fixture(scope="module")
def week():
    return wb.supply.generate(3, 0, 1, operated=True).replace(
        **{"platforms.opens": "7h", "platforms.closes": "20h", "platforms.frequency": 2}
    )


def test_a_platforms_own_days_fix_or_narrow_its_patterns(week):
    own = week.replace(**{"platforms.days[P1]": "Mon Tue", "platforms.days[P2]": "Mon to Fri"})
    assert own.platforms[0].patterns == ((1, 2),)
    assert own.platforms[1].patterns == ((1, 4), (1, 5), (2, 5))
    listed = week.replace(patterns=frame("frequency days", (2, "seg qui")))
    assert listed.platforms[0].patterns == ((1, 4),)


@pytest.mark.parametrize(
    ("changes", "column", "words"),
    [
        ({"platforms.closes[P1]": None}, "closes", "give both"),
        ({"platforms.closes[P1]": "07:30"}, "closes", "takes"),
        ({"platforms.days[P1]": "Mon"}, "days", "only 1 day"),
        ({"platforms.days[P1]": "Mon Tue Wed"}, "days", "no pattern"),
        ({"platforms.frequency[P1]": 8}, "frequency", "one voyage a day"),
        ({"cycle_days": 62, "platforms.frequency[P1]": 25}, "frequency", "even patterns"),
        ({"vessels.name[Alfa]": "PSV 1"}, "name", "another name"),
        ({"bulk_tanks.commodity[PSV, mud]": "Water"}, "commodity", "already in row"),
        ({"start": "2027-03-01 06:00"}, None, "midnight"),
    ],
)
def test_faults(week, changes, column, words):
    with pytest.raises(wb.InputError) as caught:
        week.replace(**changes)
    (fault,) = caught.value.faults
    assert (fault.column, words in fault.cause) == (column, True)


@pytest.mark.filterwarnings("ignore")
def test_what_is_read_with_a_warning(week):
    always = week.replace(**{"platforms.closes[P1]": "07:00"})
    assert "always open" in always.warnings[0]
    assert not always.platforms[0].ever_closes
    for available, used in ((5, 3), (2, 2)):
        fleet = week.replace(**{"vessel_types.available[Small PSV]": available})
        assert (len(fleet.warnings), fleet.vessel_types[1].available) == (1, used)
    slip = week.replace(bulk_demands=frame("platform commodity volume_m3", ("P1", "deisel", 9)))
    assert "did you mean 'diesel'" in slip.warnings[0]
    assert "P1 carries 4.5 m³ of deisel" in wb.solve(slip).notes[-1]


def test_a_clock_columns_header_may_say_how_it_is_written(week):
    headers = {"opens": "Opens (hh:mm)", "closes": "Closes at"}
    copy = week.replace(platforms=week.tables["platforms"].rename(columns=headers))
    assert (copy.platforms[0].opening, copy.warnings) == ("07:00 to 20:00", [])


def test_a_slip_in_a_time_is_placed(week):
    platforms = week.tables["platforms"].assign(opens=["07:00", "7.30", "07:00"])
    (fault,) = faults({**week.tables, "settings": week.settings, "platforms": platforms})
    assert (fault.table, fault.column) == ("platforms", "opens")


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_the_north_sea_example_is_saved_and_read_again(name, tmp_path):
    example = wb.load("supply-north-sea")
    copy = wb.load(example.save(tmp_path / name))
    assert (digest(copy), copy.warnings) == (digest(example), [])
