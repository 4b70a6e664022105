"""Whether a family fits at all: a test of one fit, and the four families side by side.

There are two tests. Where the failure times are known, an Anderson-Darling statistic is compared
with its values in simulated reruns of the life test. For inspections, and for samples too large to
rerun, the straight line on probability paper is tested against a curve.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..core import designs, streams
from ..core.checks import NoEstimateError, NotApplicableError, whole
from ..core.families import FAMILIES
from ..core.model import Model
from ..core.numerics import Floats, Numbers, down, searching
from ..core.results import Result
from ..core.sample import Data
from ..core.streams import Seed
from ..fits.single import Fit, fit
from ..fits.third_parameter import ThirdParameterFit
from ..methods.bootstrap import refits

#: Reruns are simulated up to this many rows. Beyond it they would take seconds.
MOST_ROWS = 3000
#: With fewer reruns than this, no p-value could be as small as 0.05.
LEAST_DRAWS = 19
#: The largest exponent that a bent time may reach. Floating point ends at about 709.
_LARGEST_EXPONENT = 600


@dataclass(frozen=True, repr=False, eq=False)
class Goodness(Result):
    """A test of fit. A small ``pvalue`` is evidence against the ``family``."""

    family: str
    method: str
    statistic: float
    pvalue: float
    third_parameter: bool = False  #: whether the fit had a threshold or a defective fraction

    def _title(self) -> str:
        extended = " with a third parameter" if self.third_parameter else ""
        return f"Test of fit of the {self.family} family{extended} (method: {self.method})"

    def _columns(self) -> Mapping[str, Numbers]:
        return {"statistic": self.statistic, "pvalue": self.pvalue}


def goodness_of_fit(
    fitted: Fit | ThirdParameterFit, *, draws: int = 999, rng: Seed = None
) -> Goodness:
    """Test the family, with a p-value that allows for the estimates and for the censoring.

    For timed data it is an Anderson-Darling test, whose null distribution comes from rerunning
    and refitting the life test. For inspection data and very large samples it is a likelihood
    ratio test of a straight line on probability paper against a curved one.

    Parameters
    ----------
    fitted : Fit
        The fit of one sample, with its shape estimated. A fit with a threshold or a defective
        fraction is tested by its own ``test_of_fit``.
    draws : int
        The number of reruns.
    rng : int or numpy Generator, optional
        By default the answer is the same each time.

    Returns
    -------
    Goodness
        With ``statistic``, ``pvalue`` and ``method``.

    References
    ----------
    Anderson and Darling (1954), *Journal of the American Statistical Association* 49, 765-769.

    Examples
    --------
    Two tight clusters are no Weibull:

    >>> import wbcore as wb
    >>> wb.goodness_of_fit(wb.fit([9, 10, 11, 12, 13, 90, 91, 92, 93, 94])).pvalue < 0.01
    True
    """
    if isinstance(fitted, ThirdParameterFit):
        test = fitted.test_of_fit()
        statistic, pvalue = float(test.estimate), float(test.pvalue)
        return Goodness(fitted.family, test.method, statistic, pvalue, third_parameter=True)
    if not isinstance(fitted, Fit):
        raise NotApplicableError(
            f"a test of fit needs the fit of one sample, such as wb.fit(sample), but was given a "
            f"{type(fitted).__name__}. For a model, test its residuals: "
            "wb.goodness_of_fit(wb.fit(model.residuals(), model.family)). For groups or modes, "
            "test each of comparison.fits or system.modes"
        )
    sample, draws = fitted.sample, whole("draws", draws, LEAST_DRAWS)
    if sample.batch or fitted.known_shape:
        raise NotApplicableError("a test of fit needs one sample, fitted with its shape estimated")
    if len(np.unique(sample.latest[sample.failed & (sample.counts > 0)])) < 3:
        raise NotApplicableError(
            "a test of fit needs failures at three or more times: any family can fit two"
        )
    model = fitted._model
    if sample.upper is not None or designs.like(sample).rows > MOST_ROWS:
        statistic = _curvature(model)
        return Goodness(fitted.family, "curvature", statistic, float(special.chdtrc(1, statistic)))
    seen = float(_anderson_darling(model)[0])
    reruns = refits(model, 0, draws, streams.generator(rng))
    null = np.concatenate([_anderson_darling(rerun) for rerun in reruns])
    null = null[np.isfinite(null)]
    pvalue = (1 + int(np.count_nonzero(null >= seen))) / (1 + len(null))
    return Goodness(fitted.family, "anderson-darling bootstrap", seen, pvalue)


def _anderson_darling(model: Model) -> Floats:
    """The statistic A^2, of the share of all the exposure that has been spent at each failure.

    A unit's exposure is its fitted cumulative hazard. Under the model, failures come at an even
    rate in the total exposure, whatever the censoring. So the shares are uniform.
    """
    data, log_survival = model.loglik, model.family.logsf
    leaves, counts, failed = np.broadcast_arrays(
        -log_survival(data.x), data.counts, down(model.sample.failed)
    )
    enters = np.zeros_like(leaves)
    if data.entered is not None:
        enters = -log_survival(data.entry) * data.entered

    # Each row has two events, its entry and its exit. They are put in the order of exposure.
    exposure = np.concatenate([enters, leaves])
    order = np.argsort(exposure, axis=0)

    def in_order(at_entry: Floats, at_exit: Floats) -> Floats:
        return np.take_along_axis(np.concatenate([at_entry, at_exit]), order, axis=0)

    joining, failing = in_order(counts, -counts), in_order(np.zeros_like(counts), counts * failed)
    at_risk = joining.cumsum(0) - joining
    spent = (np.diff(in_order(enters, leaves), axis=0, prepend=0) * at_risk).cumsum(0)

    failures = failing.sum(0)
    share = np.clip(spent / spent[-1] * failures / (failures + 1), 1e-300, None)
    weight = 2 * failing.cumsum(0) - failing  # 2 i - 1 for the i-th failure, averaged over a tie
    terms = failing * (weight * np.log(share) + (2 * failures - weight) * np.log1p(-share))
    return np.where(failures > 2, -failures - terms.sum(0) / failures, np.nan)


def _curvature(model: Model) -> float:
    """Twice the gain in log-likelihood if standardised log time x may bend to (e^(cx) - 1) / c."""
    from scipy import optimize  # slow to import, and most samples do not need it

    sample, data = model.sample, model.loglik
    seen = np.append(data.x[data.counts > 0], 0.0)
    if data.between is not None:
        seen = np.append(seen, data.upper[data.between])

    def loss(curvature: float) -> float:
        def bent(times: Floats) -> Floats:
            x = (np.log(times) - model.mu) / model.sigma
            return np.where(np.isfinite(x), np.exp(x * special.exprel(curvature * x)), times)

        times = {name: getattr(sample, name) for name in ("times", "upper", "entry")}
        changed = sample.replace(**{name: bent(t) for name, t in times.items() if t is not None})
        try:
            refitted = fit(changed, model.family.name)._model
        except NoEstimateError:
            return np.inf
        log_jacobian = data.counts * data.failed * (curvature * data.x - np.log(refitted.sigma))
        return float(-refitted.peak.value[0] - log_jacobian.sum())

    with searching():
        furthest = np.abs(seen).max()
        most = np.log1p(_LARGEST_EXPONENT / furthest) / furthest / 2  # keeps the bent times finite
        best = optimize.minimize_scalar(
            loss, bounds=(-most, most), method="bounded", options={"xatol": 1e-5 * most}
        )
        return max(2 * (loss(0.0) - best.fun), 0.0)


def compare_families(sample: Data, fraction: float = 0.1) -> pd.DataFrame:
    """Fit each of the four families. All have two parameters, so likelihoods compare directly.

    Parameters
    ----------
    sample : Sample or array of failure times
    fraction : float
        The fraction failed whose time is to be compared: 0.1 for the B10 life.

    Returns
    -------
    DataFrame
        A row for each family, the best first. ``quantile`` is the time by which ``fraction`` fail,
        and ``behind`` is the loss in log-likelihood. Under 2 is no real loss.

    Examples
    --------
    >>> import wbcore as wb
    >>> wb.compare_families([31, 48, 60, 77, 89, 104, 131, 158])["behind"].round(2).to_dict()
    {'weibull': 0.0, 'lognormal': 0.17, 'loglogistic': 0.42, 'frechet': 0.95}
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
