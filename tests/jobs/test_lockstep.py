"""Groups that act together in time."""

import datetime
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import densegraph as dg
from benches.support import events
from benches.support.events import DAY, WEEK
from densegraph._jobs.groups.search import Options
from densegraph._native.lockstep import Bursts
from densegraph._runtime import running

RING = events.with_ring(events.market(0, 8000, 1500, 300).round(), 0, density=0.8, fresh=True)
TABLE = RING.events.round().astype({"time": int})
DATES = TABLE.assign(time=pd.to_datetime(TABLE["time"], unit="s"))


def find(table=TABLE, count=None, **options):
    return dg.lockstep_groups(table, count, **{"time": "time", "window": "7D"} | options)


def members(group):
    return set(group.sources.tolist()), set(group.targets.tolist())


def bursts_by_rule(times, window):
    """The fullest window first, and then the same on each side of it."""
    if not times:
        return []
    windows = ([t for t in times if 0 <= t - first <= window] for first in times)
    best = max(windows, key=len)
    before, after = [t for t in times if t < best[0]], [t for t in times if t > best[-1]]
    return [*bursts_by_rule(before, window), best, *bursts_by_rule(after, window)]


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-20, 20))), st.integers(1, 12))
def test_bursts_are_the_fullest_windows(rows, window):
    ends = np.array([(at, item) for at, (item, _) in enumerate(rows)], np.uint32).ravel()
    times = np.array([time for _, time in rows], dtype=float)
    with running() as control:
        bursts = Bursts(control, len(rows), ends, times, window)
        matrix = dg.Graph._wrap(bursts.graph(control)).to_scipy().toarray()[len(rows) :]
    found = [sorted(times[np.flatnonzero(row)]) for row in matrix]
    expected = [
        (item, burst)
        for item in range(3)
        for burst in bursts_by_rule(sorted(t for own, t in rows if own == item), window)
    ]
    assert list(zip(bursts.targets().tolist(), found, strict=True)) == expected


def test_a_ring_is_found_with_its_span_evidence_and_synchrony():
    (group,) = found = find()
    assert members(group) == (RING.users, RING.items) and group.size == 28 and found.converged
    own = TABLE[TABLE["user"].isin(RING.users)]
    assert group.span == (own["time"].min(), own["time"].max()) and type(group.start) is int
    counts = [own.groupby(side).size().tolist() for side in ("user", "item")]
    assert group.links.tolist() == counts[0] + counts[1] and group.edges == len(own)

    surprise = 0
    for item, times in own.groupby("item")["time"]:
        near = abs(TABLE["time"] - (times.min() + times.max()) / 2) <= WEEK
        others = near[(TABLE["item"] == item) & ~TABLE["user"].isin(RING.users)]
        surprise -= (len(times) - 1) * np.log((others.sum() + 2 * near.mean()) / (len(others) + 2))
    assert group.synchrony == pytest.approx(np.exp(surprise / (len(own) - 8 + 50)))

    row = found.summary().iloc[0]
    assert (row["size_0"], row["size_1"], row["start"], row["end"]) == (20, 8, *group.span)
    frame = found.to_frame(explain=True).query("group == 0")
    assert frame["vertex"].tolist() == list(group) and frame["links"].tolist() == [*group.links]
    assert pickle.loads(pickle.dumps(found)) == found and "synchrony" in repr(group)


def test_a_shared_taste_is_no_lockstep():
    spread = events.shuffled(TABLE, 0, "time")
    assert len(dg.dense_groups(dg.Graph(spread, weight=None, bipartite=True))) == 1
    assert len(find(spread)) == 0 and len(find(spread, 2)) == 2


def test_a_ring_ranks_above_a_larger_crowd_at_launches():
    rng = np.random.default_rng(0)
    users, items = np.nonzero(rng.random((40, 20)) < 0.6)
    crowd = pd.DataFrame({"user": 5000 + users, "item": 900 + items})
    passers = pd.DataFrame({"user": 6000 + np.arange(400), "item": 900 + np.arange(400) % 20})
    launches = pd.concat([crowd, passers])
    launches["time"] = 1.7e9 + (launches["item"] - 900) * 2 * WEEK + rng.random(len(launches)) * DAY
    table = pd.concat([TABLE, launches], ignore_index=True)
    ring, larger = find(table)
    assert members(ring) == (RING.users, RING.items) and larger.score > ring.score
    assert list(find(table, 1)) == [ring]
    for overlap in (False, True):
        standing = list(find(table, overlap=overlap))
        filled = find(table, len(standing) + 20, overlap=overlap)
        assert list(filled[: len(standing)]) == standing
        assert len({tuple(group.indices) for group in filled}) == len(filled)
    filled = find(table, 20)
    assert len(filled) == 20 and max(group.synchrony for group in filled[2:]) > larger.synchrony
    sources = np.concatenate([group.sources for group in filled])
    assert len(set(sources)) == len(sources)


def test_members_that_another_group_took_do_not_count_against_a_ring():
    rows = [(user, item, user) for user in range(10) for item in range(6)]
    rows += [(10 + at, at % 6, 100 * (at + 1)) for at in range(60)]
    table = np.array(rows)
    with running() as control:
        ends = table[:, :2].astype(np.uint32).ravel()
        bursts = Bursts(control, 70, ends, table[:, 2].astype(float), 10)
        firsts = (70 + np.unique(bursts.targets(), return_index=True)[1]).tolist()
        [(_, last, synchrony)] = bursts.timings(control, [[*range(7), *firsts]])
    assert last == 6 and synchrony == pytest.approx((12 / (2 * 60 / 120)) ** (36 / (36 + 50)))


def test_a_ring_is_whole_on_items_that_are_never_quiet_and_at_their_own_times():
    ring = events.with_ring(events.market(1, 60_000, 8000, 3000), 1, popular=True, staggered=True)
    assert ring.f1(*members(find(ring.events)[0])) >= 0.85


def test_a_target_can_be_in_two_groups_and_in_one_group_twice():
    own = TABLE[TABLE["user"].isin(RING.users)]
    later = own.assign(time=own["time"] + 400 * DAY)
    first, second = found = find(pd.concat([TABLE, later.assign(user=later["user"] + 9000)]))
    assert (
        set(first.targets) == set(second.targets)
        and len(found.to_frame().query("group >= 0")) == 56
    )
    (twice,) = find(pd.concat([TABLE, later]))
    assert members(twice) == (RING.users, RING.items) and twice.links.sum() == 4 * len(own)


def test_threads_and_the_order_of_rows_and_columns_do_not_show():
    assert find(threads=1) == find(TABLE.sample(frac=1, random_state=0), threads=5)
    assert find() == find(TABLE[["time", "user", "item"]]) == find(TABLE.assign(rating=-1))
    assert find() == find(TABLE[["item", "time", "user"]], columns=["user", "item"])
    assert find() == find(TABLE.to_numpy(), time=3) == find(TABLE.values.tolist(), time=3)


@pytest.mark.parametrize(
    "window",
    ["1W", "168 h", "7 days", WEEK, str(WEEK), datetime.timedelta(7), np.timedelta64(7, "D")],
)
def test_a_window_has_many_spellings(window):
    assert find(window=window) == find(window=pd.Timedelta("7D"))


@pytest.mark.parametrize("unit", [10**3, 10**6, 10**9])
def test_finer_unix_times_are_recognised(unit):
    (group,) = find(TABLE.assign(time=TABLE["time"] * unit))
    assert group.span == pytest.approx([time * unit for time in find()[0].span], rel=1e-15)


def test_every_type_of_date_gives_one_result():
    expected = find(DATES)
    assert expected[0].span == tuple(np.datetime64(time, "s") for time in find()[0].span)
    zoned = (
        DATES["time"]
        .dt.tz_localize("UTC")
        .dt.tz_convert(datetime.timezone(datetime.timedelta(hours=2)))
    )
    for table in (
        DATES.assign(time=zoned),
        DATES.assign(time=zoned.astype(object)),
        DATES.astype({"time": str}),
        DATES.set_index("time"),
        pl.from_pandas(DATES),
        pa.Table.from_pandas(DATES.assign(time=zoned)),
    ):
        assert find(table) == expected
    days = DATES["time"].dt
    by_day = find(DATES.assign(time=days.floor("D")))
    assert find(DATES.assign(time=days.date)) == by_day
    assert find(DATES.assign(time=days.strftime("%Y%m%d").astype(int))) == by_day


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M:%S.000 UTC",
        "%d.%m.%Y %H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S %p",
        "%m-%d-%y %H:%M:%S",
        "%Y%m%d%H%M%S",
        "%a, %d %b %Y %H:%M:%S +0000",
        "%B %d, %Y at %H:%M:%S",
    ],
)
def test_dates_in_a_file_have_many_spellings(style, tmp_path):
    DATES.to_csv(tmp_path / "events.csv", index=False, date_format=style)
    assert find(tmp_path / "events.csv") == find(DATES)


@pytest.mark.parametrize("mark", "/.-")
@pytest.mark.parametrize("style", ["%y/%m/%d", "%d/%m/%y"])
def test_a_short_year_is_read_where_the_column_shows_its_place(style, mark):
    dates = pd.to_datetime(["2024-01-13", "1999-12-30"])
    seconds, _ = dg._native.io.parse_times(dates.strftime(style.replace("/", mark)).tolist())
    assert seconds.tolist() == [date.timestamp() for date in dates]


def as_numbers(style, table=DATES):
    return table.assign(time=table["time"].dt.strftime(style).astype(np.int64))


@pytest.mark.parametrize(
    ("style", "step"),
    [("%Y%m%d%H", "h"), ("%Y%m%d%H%M", "min"), ("%Y%m%d%H%M%S", "s"), ("%Y%m%d%H%M%S000", "s")],
)
def test_dates_may_be_whole_numbers(style, step):
    assert find(as_numbers(style)) == find(DATES.assign(time=DATES["time"].dt.floor(step)))


@pytest.mark.parametrize(
    ("table", "window", "message"),
    [
        (as_numbers("%Y%m%d%H", DATES[:9]), "1h", "read as dates.*may be Unix times"),
        (as_numbers("%y%m%d%H%M"), "7D", "look like dates, but count as seconds"),
        (as_numbers("%d%m%Y"), "7D", "look like dates, but count as seconds"),
        (
            pd.concat([as_numbers("%Y%m%d%H"), TABLE[:1].assign(time=2023022912)]),
            "7D",
            "2023022912 is none",
        ),
        (as_numbers("%Y%m%d"), 7, "look like dates.*give window a unit"),
        (TABLE, 7, "only 7 seconds; write '7D' for days, or '7s'"),
        (TABLE.assign(time=TABLE["time"] * 1000), 30, "only 0.03 seconds"),
    ],
)
def test_numbers_that_may_be_misread_get_a_warning(table, window, message):
    with pytest.warns(UserWarning, match=message):
        find(table, window=window)


def test_short_windows_and_late_unix_times_that_are_meant_get_no_warning():
    an_hour = TABLE.assign(time=1_700_000_000 + TABLE["time"] % 3600)
    late = TABLE.assign(time=TABLE["time"] - TABLE["time"].min() + 2024010100)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert find(an_hour, window=7) == find(an_hour, window="7s")
        assert find(TABLE, window="7s").converged
        assert members(find(late)[0]) == (RING.users, RING.items)


def test_the_calendar_is_that_of_numpy():
    dates = np.arange("1890-01-01", "2110-01-01", 13, dtype="datetime64[D]")
    seconds, dated = dg._native.io.parse_times(dates.astype(str).tolist())
    assert dated and seconds.tolist() == dates.astype("datetime64[s]").astype(np.int64).tolist()


def test_every_kind_of_file_gives_one_result(tmp_path):
    named = DATES.assign(user="u" + DATES["user"].astype(str))
    named.to_parquet(tmp_path / "a.parquet")
    named.to_csv(tmp_path / "a.csv.gz", sep=";")
    named.to_excel(tmp_path / "a.xlsx", index=False)
    for name in ("a.parquet", "a.csv.gz", "a.xlsx"):
        assert find(tmp_path / name) == find(named), name
    TABLE.to_csv(tmp_path / "a.txt", sep=" ", header=False, index=False)
    assert find(tmp_path / "a.txt", time=3) == find()


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["2024-01-31", ""], "no time"),
        (["2024-01-31", "soon"], "'soon' is not a time"),
        (["2024-01-31", "2023-02-29"], "'2023-02-29' is not a time"),
        (["2024-01-31", "2024-01-31 25:00"], "is not a time"),
        (["2024-01-31", "17"], "mix numbers and dates"),
        (["13/01/2024", "01/13/2024"], "no one order.*'01/13/2024' and '13/01/2024'"),
        (["01/01/2024", "01/02/2024"], "'01/02/2024' may start with the day or with the month"),
        (["24/01/13", "23/12/30"], "'24/01/13' may start with the day or with the year"),
        (["24.01.13", "23.12.30"], "may start with the day or with the year.*to_datetime"),
        (["24-01-13", "23-12-30"], "may start with the day or with the year"),
        (["01/02/24", "01/01/23"], "may start with the day or with the year"),
    ],
)
def test_a_bad_time_is_named(times, message, tmp_path):
    table = pd.DataFrame({"user": ["a", "b"], "item": ["x", "y"], "time": times})
    with pytest.raises(dg.InputError, match=f"column 'time'.*{message}"):
        find(table)
    table.to_csv(tmp_path / "bad.csv", index=False)
    line = "" if "may start" in message else ", line 3"
    with pytest.raises(dg.InputError, match=f"bad.csv{line}: .*{message}"):
        find(tmp_path / "bad.csv")


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE, {"time": "when"}, "no column 'when'"),
        (TABLE, {"time": None}, "time must be a column"),
        (TABLE, {"columns": ["user", "time"]}, "and the time must be different"),
        (TABLE, {"window": "1M"}, "window must be"),
        (TABLE, {"window": "-1D"}, "window must be positive"),
        (TABLE, {"window": None}, "window must be a number"),
        (DATES, {"window": 7}, "window needs a unit"),
        (TABLE.assign(time=TABLE["time"].mask(TABLE.index == 5)), {}, "event 5 has no time"),
        (DATES.assign(time=DATES["time"].mask(TABLE.index == 5)), {}, "event 5 has no time"),
        (TABLE.assign(user=TABLE["user"].mask(TABLE.index == 5)), {}, "event 5 has no source"),
        (dg.Graph(np.ones((2, 2))), {}, "not a table"),
        (TABLE, {"memory_limit": "100kB"}, "memory limit of at least"),
    ],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(dg.InputError, match=message):
        find(table, **options)


@pytest.mark.parametrize("limit", ["1MiB", "12MiB"])
def test_the_limit_that_a_refusal_names_is_enough(limit):
    rows = np.arange(100_000)
    table = pd.DataFrame({"user": rows, "item": rows, "time": rows * DAY})
    with pytest.raises(dg.MemoryLimitError) as refusal:
        find(table, memory_limit=limit)
    assert find(table, memory_limit=re.search(r"least (\d+ MiB)", str(refusal.value))[1]).converged


def test_items_before_users_get_a_warning(tmp_path):
    swapped = TABLE[["item", "user", "time"]]
    swapped.to_csv(tmp_path / "swapped.csv", index=False)
    for table in (swapped, tmp_path / "swapped.csv"):
        with pytest.warns(UserWarning, match="'item' is read as the sources.*columns="):
            find(table)


def test_the_name_of_the_time_shows_that_there_is_a_header(tmp_path):
    (tmp_path / "a.csv").write_text("who,what,when\nann,tea,1 May 2024\nbob,tea,9 May 2024\n")
    assert find(tmp_path / "a.csv", time="when").names.tolist() == ["ann", "bob", "tea"]


def test_a_window_that_holds_everything_gets_a_warning():
    with pytest.warns(UserWarning, match="within one window.*count as seconds"):
        find(TABLE.assign(time=TABLE["time"] // DAY))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(find(TABLE.assign(time=TABLE["time"] // DAY), window=7)) == 1


def test_tiny_tables_and_limits(tmp_path):
    (tmp_path / "empty.csv").write_text("user,item,time\n")
    for table in (TABLE[:0], TABLE[:1], DATES[:0], tmp_path / "empty.csv"):
        found = find(table)
        assert len(found) == len(found.summary()) == 0
    assert not find(time_limit=1e-9).converged
    assert len(find(min_size=29)) == 0


def test_a_group_keeps_its_id_when_a_stronger_one_appears():
    earlier = find()
    more = events.with_ring(TABLE, 1, shape=(30, 10), density=0.9, fresh=True)
    found = find(more.events, start=earlier)
    by_id = {group.id: members(group) for group in found}
    assert by_id == {0: (RING.users, RING.items), 1: (more.users, more.items)}


def test_a_start_leaves_out_the_bursts_in_which_members_met_by_chance(monkeypatch):
    ring = events.with_ring(TABLE, 1, shape=(60, 10), density=0.5, fresh=True)
    earlier = find(ring.events)
    pairs = np.reshape(sorted(ring.users)[:20], (10, 2))
    met = [
        (user, item, TABLE["time"].min() - 9 * WEEK)
        for item, pair in zip(ring.items, pairs, strict=True)
        for user in pair
    ]
    table = pd.concat([ring.events, pd.DataFrame(met, columns=["user", "item", "time"])])
    starts = []
    search = Options.search

    def recorded(options, control, rows, sets):
        starts.extend(sets)
        return search(options, control, rows, sets)

    monkeypatch.setattr(Options, "search", recorded)
    found = find(table, start=earlier)
    assert [len(start) for start in starts] == [group.size for group in earlier]
    assert [members(group) for group in found] == [members(group) for group in earlier]
