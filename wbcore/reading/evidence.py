"""Whether the lives of some groups differ, and by how much."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..core.checks import NoEstimateError
from ..core.numerics import Indices
from ..core.sample import Sample
from ..fits.single import fit
from .lives import Lives
from .messages import p_value, shown

MOST_GROUPS = 30
REAL = 0.05  #: a difference is reported below this p-value


@dataclass(frozen=True)
class Difference:
    """The groups with the longest and the shortest lives, their ratio, and a test of all."""

    longest: int
    shortest: int
    ratio: float  #: inf if the longest has had no failure
    pvalue: float

    def in_words(self, labels: list[str], *, quoted: bool = True) -> str:
        """By how much the groups with these labels differ."""
        longest, shortest = (
            shown(labels[i]) if quoted else labels[i] for i in (self.longest, self.shortest)
        )
        if self.ratio == np.inf:
            return f"{longest} has had no failure, unlike {shortest} ({p_value(self.pvalue)})"
        ratio = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        return f"{longest} lasts {ratio} times as long as {shortest} ({p_value(self.pvalue)})"


def difference(lives: Lives, groups: Indices) -> Difference | None:
    """A likelihood ratio test of equal Weibull scales with one shape, if there is a fit."""
    from scipy import optimize  # slow to import, and most files never need it

    def sample(part: Lives) -> Sample:
        return Sample.intervals(part.low, part.high, part.counts, part.entry)

    names = np.unique(groups[lives.counts > 0])
    if not 1 < len(names) <= MOST_GROUPS:
        return None
    parts = [sample(lives[groups == name]) for name in names]

    def loss(log_shape: float) -> float:
        return -sum(float(fit(part, shape=np.exp(log_shape)).loglik) for part in parts)

    try:
        pooled = fit(sample(lives))
        bounds = np.log(pooled.shape) + np.array([-1.0, 3.5])
        best = optimize.minimize_scalar(loss, bounds=tuple(bounds), options={"xatol": 0.01})
    except NoEstimateError:
        return None
    scales = np.array([fit(part, shape=np.exp(best.x)).scale for part in parts])
    gain = max(-best.fun - float(pooled.loglik), 0.0)
    # In small samples the statistic runs high, as a variance does when means are estimated.
    failures = lives.counts[lives.failed].sum()
    gain *= max(failures - len(parts) / 2 - 1, 0) / failures
    known = np.where(scales < np.inf, scales, 0) if (scales < np.inf).sum() > 1 else scales
    pvalue = float(special.chdtrc(len(parts) - 1, 2 * gain))
    longest, shortest = known.argmax(), scales.argmin()
    return Difference(names[longest], names[shortest], scales[longest] / scales[shortest], pvalue)
