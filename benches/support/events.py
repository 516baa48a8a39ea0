"""Tables of events with a planted ring, and tables without one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

DAY = 86_400
WEEK = 7 * DAY


class Ring(NamedTuple):
    """A table with the columns user, item and time, and the members of the ring in it."""

    events: pd.DataFrame
    users: set[int]
    items: set[int]

    def f1(self, users: set[int], items: set[int]) -> float:
        """Twice the members in common, over the sum of the two sizes."""
        common = len(users & self.users) + len(items & self.items)
        return 2 * common / (len(users) + len(items) + len(self.users) + len(self.items))


def with_ring(
    events: pd.DataFrame,
    seed: int,
    *,
    shape: tuple[int, int] = (20, 8),
    density: float = 0.5,
    fresh: bool = False,
    popular: bool = False,
    staggered: bool = False,
    camouflage: bool = False,
) -> Ring:
    """Add users who each act on an item with the chance `density`, all within one week.

    The users are random ones of the table, or `fresh` ones. The items are random too, or drawn from
    the most `popular` hundredth. In a `staggered` ring each item has a week of its own. With
    `camouflage`, each event of the ring comes with another by its user, which copies the item and
    the time of a random event.
    """
    rng = np.random.default_rng([seed, 4])
    height, width = shape
    users = rng.choice(events["user"].unique(), height, replace=False)
    if fresh:
        users = events["user"].max() + 1 + np.arange(height)
    ranked = events["item"].value_counts().index.to_numpy()
    items = rng.choice(ranked[: len(ranked) // 100] if popular else ranked, width, replace=False)
    weeks = rng.choice(events["time"], width if staggered else 1) + np.zeros(width)
    rows, columns = np.nonzero(rng.random(shape) < density)
    times = weeks[columns] + rng.uniform(0, WEEK, len(rows))
    parts = [events, pd.DataFrame({"user": users[rows], "item": items[columns], "time": times})]
    if camouflage:
        parts.append(events.sample(len(rows), random_state=seed).assign(user=users[rows]))
    table = pd.concat(parts, ignore_index=True)[["user", "item", "time"]]
    return Ring(table, set(users[rows].tolist()), set(items[columns].tolist()))


def market(seed: int, events: int = 30_000, users: int = 4000, items: int = 600) -> pd.DataFrame:
    """A year of independent events. The most popular items are acted on many times a day."""
    rng = np.random.default_rng([seed, 5])
    columns = {}
    for name, count, skew in (("user", users, 0.3), ("item", items, 1.0)):
        shares = np.arange(1, count + 1) ** -skew
        columns[name] = rng.choice(count, events, p=shares / shares.sum())
    return pd.DataFrame(columns | {"time": 1.7e9 + rng.uniform(0, 365 * DAY, events)})


def shuffled(events: pd.DataFrame, seed: int, column: str) -> pd.DataFrame:
    """The table with one column in a random order."""
    return events.assign(**{column: np.random.default_rng(seed).permutation(events[column])})
