"""Dates that are written as whole numbers, such as 20240131 or 20240131143000."""

import numpy as np

from ..._runtime.errors import warn
from ..._runtime.results import Floats

#: The digits of each field, by its letter in `strftime`. Here ``f`` is thousandths of a second.
_WIDTHS = {"Y": 4, "y": 2, "m": 2, "d": 2, "H": 2, "M": 2, "S": 2, "f": 3}
#: The layouts that are read. Each has its own number of digits.
_READ = ("Ymd", "YmdH", "YmdHM", "YmdHMS", "YmdHMSf")
#: Those that only get a warning, since they can be mistaken for each other.
_SUSPECTED = ("ymd", "ymdH", "ymdHM", "ymdHMS", "dmY", "mdY", "Ym")

#: So many distinct numbers are not all dates by accident, as the 24 from 2024013100 on might be.
_CONVINCING = 25
#: If this share of the numbers are dates, the others are likely to be mistakes. Not tuned.
_MOST = 0.9
#: The number of times that are looked at to choose a layout, and that are converted at once.
_BATCH = 4096


def seconds(times: Floats, may_be_unix: bool) -> Floats | None:
    """The seconds since 1970, if all `times` are dates. A doubtful column gets a warning."""
    sample = _sample(times)
    convincing = len(sample) >= _CONVINCING
    for layout in _READ + _SUSPECTED * convincing:
        if np.isfinite(_read(sample, layout)).mean() < _MOST:
            continue
        example = f"{sample[len(sample) // 2]:.0f}"
        if layout not in _READ:
            warn(
                f"times such as {example} look like dates, but count as seconds since their order "
                "is not certain; write them as 2024-01-31 14:30, or give window as a plain number"
            )
            return None
        batches = np.split(times, range(_BATCH, len(times), _BATCH))
        read = np.concatenate([_read(batch, layout) for batch in batches])
        if np.isnan(read).any():
            warn(
                f"times such as {example} look like dates, but {times[np.isnan(read)][0]:.0f} is "
                "none, so all count as seconds; mend it, or give window as a plain number"
            )
            return None
        if may_be_unix and not convincing:
            warn(
                f"times such as {example} are read as dates that start with the year, but may be "
                "Unix times; if they are, give window as a plain number in their unit"
            )
        return read
    return None


def holds_dates(times: Floats) -> bool:
    """Whether the numbers are clearly dates that start with the year."""
    sample = _sample(times)
    fits = (np.isfinite(_read(sample, layout)).all() for layout in _READ)
    return len(sample) >= _CONVINCING and any(fits)


def _sample(times: Floats) -> Floats:
    """The distinct values among times from all over the column."""
    return np.unique(times[:: len(times) // _BATCH + 1])


def _read(times: Floats, layout: str) -> Floats:
    """The seconds since 1970 of each time, or NaN if it is no date from 1900 to 2099."""
    digits = sum(_WIDTHS[letter] for letter in layout)
    # A number has lost the zero that it may have started with.
    valid = (times >= 10.0 ** (digits - 2)) & (times < 10.0**digits) & (np.floor(times) == times)
    rest = np.where(valid, times, 0).astype(np.int64)
    field = dict.fromkeys("HMSf", np.zeros_like(rest)) | {"d": np.ones_like(rest)}
    for letter in reversed(layout):
        rest, field[letter] = np.divmod(rest, 10 ** _WIDTHS[letter])
    years = field["Y"] if "Y" in field else 2000 + field["y"]
    months = (12 * (years - 1970) + field["m"] - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (field["d"] - 1)
    valid &= (years >= 1900) & (years <= 2099) & (field["m"] >= 1) & (field["m"] <= 12)
    valid &= days.astype(months.dtype) == months
    valid &= (field["H"] < 24) & (field["M"] < 60) & (field["S"] <= 60)
    clock = 3600 * field["H"] + 60 * field["M"] + field["S"] + field["f"] / 1000
    return np.where(valid, 86_400 * days.astype(np.int64) + clock, np.nan)
