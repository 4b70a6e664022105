"""Whether a family fits at all: a test of one fit, and the four families side by side."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from ..core import designs, streams
from ..core.checks import NoEstimateError, NotApplicableError, whole
from ..core.families import FAMILIES
from ..core.model import Model
from ..core.numerics import Floats, Numbers, down, searching
from ..core.results import Result
from ..core.sample import Sample
from ..core.streams import Seed
from ..fits.single import Fit, fit
from ..methods.bootstrap import refits

MOST_ROWS = 3000  # the bootstrap is used up to this size


@dataclass(frozen=True, repr=False, eq=False)
class Goodness(Result):
    """A test of fit. A small p-value is evidence against the family."""

    family: str
    method: str
    statistic: float
    pvalue: float

    def _title(self) -> str:
        return f"Test of fit of the {self.family} family (method: {self.method})"

    def _columns(self) -> Mapping[str, Numbers]:
        return {"statistic": self.statistic, "pvalue": self.pvalue}


def goodness_of_fit(fitted: Fit, *, draws: int = 999, rng: Seed = None) -> Goodness:
    """Test the family, with a p-value that allows for the estimates and for the censoring.

    For timed data it is an Anderson-Darling test, whose null distribution comes from rerunning
    and refitting the life test ``draws`` times. For inspection data and very large samples it is
    a likelihood ratio test of a straight line on probability paper against a curved one.
    """
    sample, draws = fitted.sample, whole("draws", draws, 19)
    if sample.batch or fitted.known_shape:
        raise NotApplicableError("a test of fit needs one sample, fitted with its shape estimated")
    model = fitted._model
    if len(np.unique(sample.latest[sample.failed & (sample.counts > 0)])) < 3:
        raise NotApplicableError(
            "a test of fit needs failures at three or more times: any family can fit two"
        )
    if sample.upper is not None or designs.like(sample).rows > MOST_ROWS:
        statistic = _curvature(model)
        return Goodness(fitted.family, "curvature", statistic, float(special.chdtrc(1, statistic)))
    seen = _anderson_darling(model)[0]
    again = [_anderson_darling(m) for m in refits(model, 0, draws, streams.generator(rng))]
    null = np.concatenate(again)
    null = null[np.isfinite(null)]
    pvalue = (1 + np.count_nonzero(null >= seen)) / (1 + len(null))
    return Goodness(fitted.family, "anderson-darling bootstrap", seen, pvalue)


def _anderson_darling(model: Model) -> Floats:
    """A^2 of the share of all fitted exposure that is spent by each failure.

    Under the model failures come at an even rate in that exposure, whatever the censoring.
    """
    sample, data = model.sample, model.loglik
    hazard, counts, failed = np.broadcast_arrays(
        -model.family.logsf(data.x), data.counts, down(sample.failed)
    )
    entry = (
        np.zeros_like(hazard)
        if data.entered is None
        else -model.family.logsf(data.entry) * data.entered
    )
    events = np.array([[entry, counts, np.zeros_like(counts)], [hazard, -counts, counts * failed]])
    events = np.concatenate(events, axis=1)
    at, joining, failing = np.take_along_axis(events, np.argsort(events[:1], axis=1), axis=1)
    spent = (np.diff(at, axis=0, prepend=0) * (joining.cumsum(0) - joining)).cumsum(0)
    r, after = failing.sum(0), failing.cumsum(0)
    u = np.clip(spent / spent[-1] * r / (r + 1), 1e-300, None)
    weight = 2 * after - failing
    terms = failing * (weight * np.log(u) + (2 * r - weight) * np.log1p(-u))
    return np.where(r > 2, -r - terms.sum(0) / r, np.nan)


def _curvature(model: Model) -> float:
    """Twice the gain in log-likelihood when standardised log time x becomes (e^(c x) - 1) / c."""
    sample, data = model.sample, model.loglik
    seen = np.concatenate([data.x[data.counts > 0], np.zeros(1)])
    if data.between is not None:
        seen = np.append(seen, data.upper[data.between])
    reach = np.abs(seen).max()

    def loss(c: float) -> float:
        def bend(times: Floats) -> Floats:
            x = (np.log(times) - model.mu) / model.sigma
            return np.where(np.isfinite(x), np.exp(x * special.exprel(c * x)), times)

        fields = {name: getattr(sample, name) for name in ("times", "upper", "entry")}
        bent = sample.replace(**{k: bend(v) for k, v in fields.items() if v is not None})
        try:
            again = fit(bent, model.family.name)._model
        except NoEstimateError:
            return np.inf
        stretch = data.counts * data.failed * (c * data.x - np.log(again.sigma))
        return float(-again.peak.value[0] - stretch.sum())

    with searching():
        most = np.log1p(600 / reach) / reach / 2  # keeps the bent times finite
        best = optimize.minimize_scalar(
            loss, bounds=(-most, most), method="bounded", options={"xatol": 1e-5 * most}
        )
        return max(2 * (loss(0.0) - best.fun), 0.0)


def compare_families(sample: Sample, fraction: float = 0.1) -> pd.DataFrame:
    """Each family's fit, best first. All have two parameters, so likelihoods compare directly.

    ``behind`` is the loss in log-likelihood, and ``quantile`` the time by which ``fraction`` fail.
    """
    rows: dict[str, list[Numbers | str]] = {}
    for name in FAMILIES:
        try:
            one = fit(sample, name)
        except NoEstimateError:
            rows[name] = [np.nan, np.nan, np.nan, np.nan, "no estimate"]
        else:
            rows[name] = [one.shape, one.scale, one.value("quantile", fraction), one.loglik, ""]
    columns = ["shape", "scale", "quantile", "loglik", "note"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("family")
    table.insert(4, "behind", table["loglik"].max() - table["loglik"])
    return table.sort_values("behind")
