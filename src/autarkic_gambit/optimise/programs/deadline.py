"""The moment at which a search must hand over its best so far."""

import math
import time
from dataclasses import dataclass

from autarkic_gambit.model.amounts import AmountLike, positive


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf

    @classmethod
    def after(cls, seconds: AmountLike | None) -> "Deadline":
        if seconds is None:
            return cls()
        return cls(time.monotonic() + float(positive(seconds, "the time limit")))

    @property
    def seconds_left(self) -> float:
        return max(self.moment - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self.moment

    def share(self, ways: float) -> "Deadline":
        """The deadline of the first of so many jobs that share the time left."""
        return Deadline(time.monotonic() + self.seconds_left / ways)


NEVER = Deadline()
