"""Results as short text, as HTML for a notebook, and as pandas frames."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

#: The rows of a table that a notebook shows.
HTML_ROWS = 10

_CELL_WIDTH = 120


def plain(values: NDArray[Any]) -> list[Any]:
    """An array's entries as Python values. Dates stay dates, which `tolist` does not promise."""
    entries: list[Any] = list(values) if values.dtype.kind in "mM" else values.tolist()
    return entries


def moment(time: Any) -> str:
    """A number or a NumPy date as text, without the zeros at the end of a date."""
    if isinstance(time, np.datetime64):
        return str(np.datetime_as_string(time, "auto")).replace("T", " ")
    return str(time)


def shortened(text: str, width: int) -> str:
    """`text` on one line of at most `width` characters."""
    line = " ".join(text.splitlines())
    return line if len(line) <= width else line[: max(width - 3, 1)] + "..."


def listing(texts: Iterable[str], total: int, width: int) -> str:
    """The first of `total` items, as many as fit in `width` characters but at least one."""
    shown: list[str] = []
    for text in texts:
        line = shortened(text, width)
        if shown and len(", ".join([*shown, line])) > width:
            break
        shown.append(line)
    return ", ".join(shown + ["..."] * (len(shown) < total))


def frame(columns: Mapping[str, NDArray[Any]]) -> "pandas.DataFrame":
    """A frame that owns a copy of `columns`."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame() needs pandas: pip install pandas") from error
    return pandas.DataFrame(dict(columns), copy=True)


def html_table(title: str, columns: Mapping[str, Sequence[Any]], total: int) -> str:
    """The first rows of a table that has `total` rows, under a title.

    Names come from the user's data, so everything is escaped. The two classes keep a notebook from
    typesetting text between dollar signs as a formula.
    """
    rows = list(zip(*columns.values(), strict=True))
    head = "".join(f"<th>{html.escape(name)}</th>" for name in columns)
    body = "".join(
        "<tr>"
        + "".join(_cell(name, value) for name, value in zip(columns, row, strict=True))
        + "</tr>"
        for row in rows
    )
    rest = f"<p>The first {len(rows)} of {total:,} rows.</p>" if len(rows) < total else ""
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>" if rows else ""
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><code>{html.escape(title)}</code></p>{table}{rest}</div>"
    )


def _cell(column: str, value: object) -> str:
    rounded = isinstance(value, float | np.floating) and column != "vertex"
    text = f"{value:.6g}" if rounded else str(value)
    return f"<td>{html.escape(shortened(text, _CELL_WIDTH))}</td>"
