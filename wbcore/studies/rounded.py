"""A design for studies of failure times that were written down to a coarse step."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..core.designs import Design, Draw
from ..core.distribution import Distribution
from ..core.sample import Sample


@dataclass(frozen=True)
class Rounded(Design):
    """n complete lives, rounded to the nearest ``step`` or up to the next.

    With ``as_exact`` the same samples are entered as if they were not rounded. A life that rounds
    to 0 cannot be entered so, and is put at half a step.
    """

    n: int
    step: float
    direction: Literal["nearest", "up"] = "nearest"
    as_exact: bool = field(default=False, repr=False)  # the repr picks a study's random stream

    def draw(self, truth: Distribution, size: int, rng: np.random.Generator) -> Draw:
        steps = truth.time_at(rng.standard_exponential((size, self.n))) / self.step
        steps = np.round(steps) if self.direction == "nearest" else np.ceil(steps)
        grid, place = np.unique(steps, return_inverse=True)
        counts = np.zeros((size, len(grid)))
        np.add.at(counts, (np.arange(size)[:, None], place), 1)
        times = np.broadcast_to(self.step * grid, counts.shape)
        if self.as_exact:
            return Draw(Sample(np.maximum(times, self.step / 2), counts=counts))
        return Draw(Sample.rounded(times, self.step, counts=counts, direction=self.direction))
