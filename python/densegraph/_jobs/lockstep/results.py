"""The results of `lockstep_groups`."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..._runtime.results import Names
from ..groups import Group, Groups


@dataclass(frozen=True, eq=False, repr=False)
class LockstepGroup(Group):
    """Sources that act on the same targets at the same times.

    The attributes of `Group` describe it in the graph of sources and bursts. So `edges` counts a
    source once for each burst that it is in, and `density` counts a target once for each of its
    bursts in the group. A target is a member only once, with the links and degrees of those bursts
    added up, and with the highest of their log odds.

    Attributes:
        start: The time of its first event. Dates are NumPy dates in UTC, and numbers stay numbers.
        end: The time of its last event.
        synchrony: How many times likelier its events are to fall together than the other events on
            their targets. It is drawn towards 1 if the group has few events.

    Examples:
        >>> rows = [(user, item, 100 + user) for user in (1, 2, 3) for item in "xy"]
        >>> rows += [(4, "x", 500), (5, "y", 900)]
        >>> group = dg.lockstep_groups(rows, count=1, time=3, window=10)[0]
        >>> group.sources.tolist(), group.targets.tolist(), group.span
        ([1, 2, 3], ['x', 'y'], (101, 103))
    """

    start: Any = None
    end: Any = None
    synchrony: float = 1.0

    @property
    def sources(self) -> Names:
        """The names of the members on side 0, such as accounts."""
        return self.vertices[np.flatnonzero(self.sides == 0)]

    @property
    def targets(self) -> Names:
        """The names of the members on side 1, such as products."""
        return self.vertices[np.flatnonzero(self.sides == 1)]

    @property
    def span(self) -> tuple[Any, Any]:
        """The pair of `start` and `end`."""
        return self.start, self.end

    def _shown(self) -> tuple[str, ...]:
        return ("id", "size", "density", "score", "synchrony", "start", "end")

    def _facts(self) -> list[str]:
        facts = f"size={self.size}", f"score={self.score:.1f}", f"synchrony={self.synchrony:.3g}"
        return [*facts, f"start={self.start}", f"end={self.end}"]


@dataclass(frozen=True, eq=False, repr=False)
class LockstepGroups(Groups):
    """Lockstep groups, from the highest synchrony down. Its `summary` has their spans of time.

    Groups that are there only to reach a ``count`` come after all that stand out.

    A target is in several groups if they act on it at different times.

    Examples:
        >>> rows = [(user, item, 100 + user) for user in (1, 2, 3) for item in "xy"]
        >>> rows += [(4, "x", 500), (5, "y", 900)]
        >>> found = dg.lockstep_groups(rows, count=1, time=3, window=10)
        >>> found.summary()[["size_0", "size_1", "start", "end"]].values.tolist()
        [[3, 2, 101, 103]]
    """

    groups: tuple[LockstepGroup, ...]

    _summarized: ClassVar = (*Groups._summarized, "synchrony", "start", "end")
