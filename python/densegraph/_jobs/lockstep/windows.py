"""The window and the times of events, in one unit."""

import datetime
import re
from typing import Any, NamedTuple, Self

import numpy as np

from ..._runtime import checks
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Floats
from . import calendar

_DAY = 86_400
_UNITS = {
    "ms millisecond milliseconds": 0.001,
    "s sec secs second seconds": 1,
    "m min mins minute minutes": 60,
    "h hr hrs hour hours": 3600,
    "d day days": _DAY,
    "w week weeks": 7 * _DAY,
}
_SECONDS = {name: length for names, length in _UNITS.items() for name in names.split()}
_LENGTH = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)\s*", re.IGNORECASE)

#: Seconds since 1970 are taken to lie in this range, which is from 1973 to 2286. It is under a
#: thousandfold wide, so that it tells seconds from their thousandths, millionths and billionths.
_RECENT = (1e8, 1e10)
#: A plain window under this may be meant as days. It is doubted if the whole table has fewer than
#: `_FEW_EVENTS` in an average window, so that hardly any can meet on one target. Not tuned.
_DAYS_AT_MOST = 1000
_FEW_EVENTS = 10


class Window(NamedTuple):
    """A length of time."""

    length: float
    #: Whether the length is in seconds. Otherwise it is in the unit of the times.
    has_unit: bool

    @classmethod
    def of(cls, window: object) -> Self:
        """The value of the option ``window``."""
        length: Any = window
        has_unit = isinstance(window, datetime.timedelta | np.timedelta64)
        if isinstance(window, datetime.timedelta):
            length = window.total_seconds()
        elif isinstance(window, np.timedelta64):
            if np.datetime_data(window.dtype)[0] in ("Y", "M", "generic"):
                raise InputError(f"window needs a fixed length, such as '30D', not {window!r}")
            length = window / np.timedelta64(1, "s")
        elif isinstance(window, str):
            match = _LENGTH.fullmatch(window)
            # A capital M means months as often as minutes.
            if match is None or match[2] == "M" or match[2].lower() not in ("", *_SECONDS):
                raise InputError(
                    "window must be a number, or a length such as '90s', '30min', '12h', '7D' or "
                    f"'2W', not {window!r}"
                )
            has_unit = bool(match[2])
            length = float(match[1]) * _SECONDS.get(match[2].lower(), 1)
        return cls(checks.positive("window", length), has_unit)


class Timeline(NamedTuple):
    """The times of the events, and the window in their unit."""

    times: Floats
    window: float
    #: Whether the times are dates, as seconds since 1970.
    dated: bool

    @classmethod
    def of(cls, times: Floats, dated: bool, window: Window) -> Self:
        """Under a window with a unit, numbers are dates such as 20240131, or else Unix times."""
        if dated and not window.has_unit:
            example = f"'{window.length:g}D' or '{window.length:g}h'"
            raise InputError(f"the times are dates, so window needs a unit, as in {example}")
        length = window.length
        counts_seconds = window.has_unit and not dated and len(times) > 0
        if counts_seconds:
            unit = _unix_unit(times)
            if (seconds := calendar.seconds(times, unit is not None)) is not None:
                return cls.of(seconds, True, window)
            length *= unit or 1
        elif not dated and len(times) > 1:
            _doubt_plain(times, length)
        if len(times) > 1 and times.max() <= times.min() + length:
            advice = "; numbers count as seconds unless window is a plain number" * counts_seconds
            warn(f"all events fall within one window, so their times tell nothing{advice}")
        return cls(times, length, dated)

    def shown(self, times: Floats) -> list[Any]:
        """Some of the times as a result has them: dates, whole numbers or other numbers."""
        whole = bool((self.times % 1 == 0).all() and np.abs(self.times).max(initial=0) < 2**63)
        if not self.dated:
            return list((times.astype(np.int64) if whole else times).tolist())
        if whole:
            return list(times.astype(np.int64).astype("datetime64[s]"))
        return list(np.round(times * 1e6).astype(np.int64).astype("datetime64[us]"))


def _unix_unit(times: Floats) -> float | None:
    """How many of the times' units make a second, if they are of the size of Unix times."""
    middle = np.median(times)
    units = (unit for unit in (1, 1e3, 1e6, 1e9) if _RECENT[0] <= middle / unit < _RECENT[1])
    return next(units, None)


def _doubt_plain(times: Floats, length: float) -> None:
    """Warn if a window without a unit is unlikely to mean what it says for these times."""
    if calendar.holds_dates(times):
        warn(
            f"times such as {times[0]:.0f} look like dates, but under a plain window they are "
            "numbers, which jump at the end of each day or month; give window a unit, as in '7D'"
        )
    elif length < _DAYS_AT_MOST and (unit := _unix_unit(times)) is not None:
        span = np.ptp(times)
        if span / unit > length * _DAY and len(times) * length < _FEW_EVENTS * span:
            meant = f"{length / unit:g}"
            warn(
                f"the times look like Unix times over {span / unit / _DAY:,.0f} days, so "
                f"window={length:g} is only {meant} seconds; write '{length:g}D' for days, or "
                f"'{meant}s' to confirm it"
            )
