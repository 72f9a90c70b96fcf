"""The moment at which a search must hand over its best so far.

Only a user's own time limit reads the clock. Any other limit counts work, so that the answer is the
same on a slow machine. A unit of work is called a second, which is about what it takes.
"""

import math
import time
from dataclasses import dataclass, replace

from autarkic_gambit.model.amounts import AmountLike, positive


@dataclass(eq=False)
class _Meter:
    seconds: float = 0.0


@dataclass(frozen=True)
class Deadline:
    """A moment on the clock, or on a `meter` of work that a deadline has in common with its shares.

    >>> whole = Deadline.counted(4)
    >>> half = whole.share(2)
    >>> half.spend(3)
    >>> half.passed, whole.seconds_left
    (True, 1.0)
    """

    moment: float = math.inf
    meter: _Meter | None = None

    @classmethod
    def after(cls, seconds: AmountLike | None) -> "Deadline":
        if seconds is None:
            return cls()
        return cls(time.monotonic() + float(positive(seconds, "the time limit")))

    @classmethod
    def counted(cls, seconds: float) -> "Deadline":
        return cls(seconds, _Meter())

    @property
    def is_on_the_clock(self) -> bool:
        return self.meter is None and self.moment < math.inf

    @property
    def seconds_left(self) -> float:
        return max(self.moment - self._now(), 0.0)

    @property
    def passed(self) -> bool:
        return self._now() >= self.moment

    def spend(self, seconds: float) -> None:
        """Count work that has been done. `seconds` must not depend on the machine."""
        if self.meter:
            self.meter.seconds += seconds

    def share(self, ways: float) -> "Deadline":
        """The deadline of the first of so many jobs that share the time left."""
        return replace(self, moment=self._now() + self.seconds_left / ways)

    def _now(self) -> float:
        return self.meter.seconds if self.meter else time.monotonic()


NEVER = Deadline()
