"""Windows as people write them, units, and shifts through midnight."""

import math

import pytest

from routefold import InputError, read


def hours(instance):
    return [(ready / 60, due / 60) for ready, due in zip(instance.ready, instance.due)]


@pytest.fixture
def with_windows(saved):
    def table(*windows, heading="window", **options):
        rows = (f"{'Depot' if at == 0 else f'S{at}'};{at};0;{window}" for at, window in enumerate(windows))
        return read(saved("\n".join([f"name;x;y;{heading}", *rows])), **options)

    return table


@pytest.mark.parametrize(
    ("window", "opens", "closes"),
    [
        ("1:00-2:00 PM", 13, 14),
        ("11:00 – 1:30 p.m.", 11, 13.5),
        ("12-1pm", 12, 13),
        ("9am-5", 9, 17),
        ("1:00 PM to 2:30", 13, 14.5),
        ("9:30a-noon", 9.5, 12),
        ("8-12h", 8, 12),
        ("8.30 - 12.00 Uhr", 8.5, 12),
        ("0830h-1200h", 8.5, 12),
        ("between 9 and 11am", 9, 11),
        ("before 10:00", 0, 10),
        ("after 2 pm", 14, math.inf),
        ("[08:00, 09:00]", 8, 9),
        ("anytime", 0, math.inf),
        ("18:00-00:00", 18, 24),
        ("2026-03-02 08:00-09:00", 8, 9),
        ("2026-03-02 23:00 - 01:00", 23, 25),
        ("2026-03-02T08:00:00-05:00/2026-03-02T09:00:00-05:00", 8, 9),
        ("02.03.2026 23:00 - 03.03.2026 01:00", 23, 25),
        ("Mon, 2 Mar 2026 23:00 - March 3, 2026 at 1:00 AM", 23, 25),
        ("3/2/26 11:00 PM - 3/3/26 1:00 AM", 23, 25),
    ],
)
def test_one_window(with_windows, window, opens, closes):
    assert hours(with_windows("", window))[1] == (opens, closes)


@pytest.mark.parametrize(
    "window", ["08:00-10:00, 14:00-16:00", "8:00-9:00-10:00", "2026-03-02T08:00:00-05:00", "early"]
)
def test_what_is_not_one_window(with_windows, window):
    with pytest.raises(InputError, match="not one window"):
        with_windows("07:00-19:00", window)


def test_two_columns_share_a_pm_only_where_they_must(with_windows):
    instance = with_windows("8:00;9:00 PM", "1:00;2:00 PM", "1:00 PM;2:30", heading="ready;due")
    assert hours(instance) == [(8, 21), (13, 14), (13, 14.5)]


def test_zones_are_brought_to_the_depots(with_windows):
    depot = "2026-03-02T07:00:00+01:00;2026-03-02T19:00:00+01:00"
    stop = "2026-03-02T08:00:00.000Z;2026-03-02 05:00:00-0500"
    assert hours(with_windows(depot, stop, heading="ready;due")) == [(7, 19), (9, 11)]
    with pytest.raises(InputError, match=r"line 3.*others have the zone \+01:00"):
        with_windows(depot, "2026-03-02 08:00;2026-03-02 09:00", heading="ready;due")


@pytest.mark.parametrize(
    ("windows", "expected"),
    [
        (["22:00-06:00", "23:00-01:00", "00:00-02:00", "05:00-07:00"], [(22, 30), (23, 25), (24, 26), (29, 31)]),
        (["10 PM-6 AM", "after 2 am", "before 3 am", "00:00-23:59"], [(22, 30), (26, math.inf), (0, 27), (0, 30)]),
        (["06:00-02:00", "09:00-14:00", "00:30-01:00"], [(6, 26), (9, 14), (24.5, 25)]),
        (["22:00-30:00", "01:00-02:00", "25:00-26:00"], [(22, 30), (25, 26), (25, 26)]),
        (["from 21:00", "22:00-23:00", "01:00-02:00"], [(21, math.inf), (22, 23), (25, 26)]),
        (["", "22:00-23:00", "23:30-00:30", "01:00-02:00"], [(0, math.inf), (22, 23), (23.5, 24.5), (25, 26)]),
        (["04:00-12:00", "22:00-06:00"], [(4, 12), (0, 6)]),
        (["08:00-50:00", "07:00-09:00"], [(8, 50), (7, 9)]),
    ],
)
def test_midnight(with_windows, windows, expected):
    assert hours(with_windows(*windows)) == expected


@pytest.mark.parametrize("windows", [["9:00-5:00", "1:00-2:00"], ["08:00-18:00", "17:00-09:00"], ["", "11:00-1:00"]])
def test_a_slip_or_a_twelve_hour_clock_is_no_night_shift(with_windows, windows):
    with pytest.raises(InputError, match="after its due time"):
        with_windows(*windows)


@pytest.mark.parametrize("windows", [["", "22:00-23:00", "01:00-02:00"], ["", "9:00-10:00", "1:00-2:00"]])
def test_small_hours_without_a_depots_day_are_questioned(with_windows, caplog, windows):
    with_windows(*windows)
    assert "night" in caplog.text


@pytest.mark.parametrize(
    ("unit", "windows", "asked"),
    [
        ("hhmm", ["700-1900", "830-1000"], "time_unit=hhmm"),
        ("hhmm", ["0700-1900", "0830-1000"], "time_unit=hhmm"),
        ("hhmm", ["7.00-19.00", "8.30-10.00"], "time_unit=hhmm"),
        ("hours", ["7-19", "8.5-10"], "time_unit=hours"),
        ("seconds", ["25200-68400", "30600-36000"], "time_unit=seconds"),
        ("minutes", ["07:00-19:00", "510-600"], "time_unit=minutes"),
    ],
)
def test_units_of_plain_numbers(with_windows, caplog, unit, windows, asked):
    assert hours(with_windows(*windows, time_unit=unit)) == [(7, 19), (8.5, 10)]
    assert not caplog.text
    try:
        with_windows(*windows)
    except InputError as error:
        assert asked in str(error)
    else:
        assert asked in caplog.text


@pytest.mark.parametrize("windows", [["420-1140", "540-600", "720-840"], ["0-1236", "912-967"], ["0-99999", "10-50"]])
def test_ordinary_numbers_raise_no_doubt(with_windows, caplog, windows):
    with_windows(*windows)
    assert not caplog.text


def test_hhmm_through_midnight_and_out_of_range(with_windows):
    assert hours(with_windows("2200;600", "2330;30", "15;100", heading="ready;due", time_unit="hhmm")) == [
        (22, 30),
        (23.5, 24.5),
        (24.25, 25),
    ]
    assert hours(with_windows("0-600", "15-100", time_unit="hhmm"))[1] == (0.25, 1)
    with pytest.raises(InputError, match=r"line 3.*875, which is no time of day"):
        with_windows("700-1900", "875-1000", time_unit="hhmm")


def test_a_heading_has_its_own_unit(with_windows, caplog):
    rows = ("7;19;0", "8;10;90")
    assert with_windows(*rows, heading="ready;due;service (s)", time_unit="hours").service[1] == 1.5
    assert hours(with_windows(*rows, heading="ready (h);due (h);service (min)"))[1] == (8, 10)
    # With nothing in minutes, travel may well be in seconds too.
    assert with_windows("0;900;0", "60;300;90", heading="ready (s);due (s);service (s)").service[1] == 90
    assert "time_unit=" in caplog.text


def test_service_in_seconds_beside_clock_times_is_questioned(with_windows, caplog):
    with_windows("07:00-19:00;0", "08:00-09:00;300", heading="window;service")
    assert "may be in seconds" in caplog.text


def test_service_in_minutes_beside_windows_in_seconds_is_questioned(with_windows, caplog):
    with_windows("25200-68400;0", "30600-36000;10", heading="window;service", time_unit="seconds")
    assert "read as 0.1667 minutes" in caplog.text


def test_a_depot_without_hours_beside_clock_times_is_pointed_out(with_windows, caplog):
    with_windows("", "08:00-09:00")
    assert "may leave at 00:00" in caplog.text


def test_a_unit_with_nothing_to_convert_is_refused(with_windows):
    with pytest.raises(InputError, match="time_unit= would have no effect"):
        with_windows("07:00-19:00", "08:00-09:00", time_unit="seconds")
