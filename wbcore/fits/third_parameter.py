"""What the two Weibull models with a third parameter share.

Both are cases of one life distribution,

    F(t) = fraction * (1 - exp(-((t - threshold) / scale) ** shape)).

:mod:`.threshold` holds the fraction at 1, and :mod:`.defective` holds the threshold at 0. Each
finds its limits by evaluating a quantity at many :class:`Parameters`, so the formulas stand here
once.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, NoReturn, TypeAlias, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core.checks import NoEstimateError, NotApplicableError, counted, one_of
from ..core.families import WEIBULL, by_name
from ..core.notes import Note, Option, Phrase, joined, shown
from ..core.numerics import Floats, Numbers, searching
from ..core.quantities import Quantity, checked_at
from ..core.results import Interval, Result, Side, TestResult
from ..core.sample import Data, Sample, as_sample
from .answers import both_ends, scores
from .binned_test import binned_test
from .single import Fit
from .summaries import Row, limits_in_words, summary_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from scipy.stats._distn_infrastructure import rv_continuous_frozen

    from ..plots import CurveOptions
    from ..plots.parts import Curve

AnyQuantity: TypeAlias = Quantity | Literal["threshold", "fraction"]

#: Three parameters need three distinct failure times, and their limits need some failures more.
LEAST_FAILURES, LEAST_DISTINCT_TIMES = 5, 3
#: The error rates of the limits were measured from this many failures upwards.
LEAST_FAILURES_MEASURED = 10
#: The data "show" the third parameter if its 95% interval leaves the plain Weibull out.
SHOWN_BELOW = 0.025

_OF_ANY_LIFE = "shape", "scale", "quantile", "reliability", "cdf", "hazard", "mean", "std"
_PROPORTIONS = "reliability", "cdf", "fraction"


class Parameters(NamedTuple):
    """One life distribution, or an array of them."""

    shape: Numbers
    scale: Numbers
    threshold: Numbers = 0.0
    fraction: Numbers = 1.0

    def cumulative_hazard(self, time: Numbers) -> Floats:
        """Minus the log of the whole population's reliability."""
        with searching():
            own = (np.maximum(time - self.threshold, 0.0) / self.scale) ** self.shape
            if np.all(self.fraction == 1):
                return np.asarray(own)
            failed = -self.fraction * np.expm1(-own)
            late = np.logaddexp(np.log1p(-self.fraction), np.log(self.fraction) - own)
            return -np.where(failed < 0.5, np.log1p(-failed), late)  # each keeps its tail's digits

    def value(self, quantity: str, at: float) -> Floats:
        """A quantity of each distribution. ``at`` is ignored where the quantity takes none."""
        shape, scale, threshold, fraction = self
        with searching():
            if quantity == "quantile":
                life = threshold + scale * (-np.log1p(-at / np.asarray(fraction))) ** (1 / shape)
                return np.where(at < fraction, life, np.inf)
            if quantity == "reliability":
                return np.exp(-self.cumulative_hazard(at))
            if quantity == "cdf":
                return -np.expm1(-self.cumulative_hazard(at))
            if quantity == "hazard":
                age = np.maximum(at - threshold, 0.0) / scale
                can_fail = special.expit(special.logit(fraction) - np.fmin(age**shape, 1e300))
                rate = can_fail * shape / scale * age ** (shape - 1)
                return np.where((age > 0) & (can_fail > 0), rate, 0.0)
            if quantity in ("mean", "std"):
                first, second = special.gamma(1 + 1 / shape), special.gamma(1 + 2 / shape)
                mean, spread = threshold + scale * first, scale * np.sqrt(second - first**2)
                moment = mean if quantity == "mean" else spread
                return np.where((fraction < 1) | np.isnan(moment), np.inf, moment)
        return np.asarray(getattr(self, quantity), float)


def checked_sample(data: Data, family: str, model: str) -> Sample:
    """One sample, with no groups, stresses or modes, and with enough failures for ``model``."""
    sample = as_sample(data)
    if by_name(family) is not WEIBULL:
        template = "{model} is fitted only with the Weibull family, and not with the {family}"
        raise NotApplicableError(Note("weibull-only", template, model=model, family=family))
    if sample.batch:
        template = "{model} is fitted to one sample at a time, but this is a batch of {size:,}"
        size = sample.batch[0]
        raise NotApplicableError(Note("one-sample-only", template, model=model, size=size))
    if sample.columns:
        raise NotApplicableError(
            Note(
                "one-sample-only",
                "{model} is for one sample, and cannot be combined with groups, stresses or modes "
                "({columns}). Fit each part by itself{pool}",
                model=model,
                columns=shown(*sample.columns),
                pool=Phrase(", or pool the rows with sample.replace(columns={})"),
            )
        )
    if sample.design == "records":
        template = "{model} is for lives, and cannot be fitted to record values"
        raise NotApplicableError(Note("not-for-records", template, model=model))
    distinct = len(np.unique(sample.latest[sample.failed & (sample.counts > 0)]))
    if sample.failures < LEAST_FAILURES or distinct < LEAST_DISTINCT_TIMES:
        raise NoEstimateError(
            Note(
                "too-few-failures",
                "a Weibull with {model} has three parameters, and needs at least {least} failures "
                "at {times} different times. These data have {failures} at {distinct}. Use the "
                "two-parameter Weibull",
                model=model,
                least=LEAST_FAILURES,
                times=LEAST_DISTINCT_TIMES,
                failures=counted(sample.failures, "failure"),
                distinct=counted(distinct, "time"),
            )
        )
    return sample


class FittedLife(ABC):
    """Estimates and limits for the quantities of a life that has :class:`Parameters`."""

    _estimate: Parameters
    _own_quantities: tuple[AnyQuantity, ...] = ()  # beyond those that any life has
    _methods: tuple[str, ...]  # the default first

    @abstractmethod
    def _limits(self, quantity: str, at: float, z: Floats, method: str) -> Floats:
        """The limits whose normal scores are ``z``: negative for a lower one."""

    @abstractmethod
    def _caveat(self, quantity: str, at: Floats, limits: Floats) -> Note:
        """What the reader of these limits should know."""

    def _points(self, quantity: str, at: ArrayLike | None) -> Floats:
        """The checked ``at``, or a placeholder for a quantity that takes none."""
        one_of("quantity", quantity, (*self._own_quantities, *_OF_ANY_LIFE))
        if quantity in self._own_quantities and at is not None:
            raise ValueError(f"at is {at!r}, but {quantity!r} takes no at")
        points = None if quantity in self._own_quantities else checked_at(quantity, at)
        return np.zeros(()) if points is None else points.copy()

    def value(self, quantity: AnyQuantity, at: ArrayLike | None = None) -> Numbers:
        """The estimate of a quantity.

        Parameters
        ----------
        quantity, at
            As for :meth:`interval`.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> fit.value("quantile", [0.01, 0.1]).round()
        array([111., 121.])
        """
        points = self._points(quantity, at)
        values = [self._estimate.value(quantity, point) for point in points.flat]
        return np.array(values).reshape(points.shape)[()]

    def interval(
        self,
        quantity: AnyQuantity,
        at: ArrayLike | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
        simultaneous: bool = False,
    ) -> Interval:
        """A confidence interval, or with an array for ``at`` a pointwise band.

        Parameters
        ----------
        quantity : str
            The model's own parameter, "threshold" or "fraction"; "shape", "scale", "mean" or
            "std"; "quantile"; or "reliability", "cdf" or "hazard".
        at : array_like, optional
            The fraction failed for a quantile, such as 0.1 for B10, and a time for the last three.
        level, side
            As for ``Fit.interval``.
        method : str
            A threshold has only "conditional". A defective fraction has "calibrated", the
            default, and the plain "likelihood".
        simultaneous : bool
            These models have no simultaneous band, so True is refused.

        Returns
        -------
        Interval
            Its ``note`` explains any limit that is 0, 1 or infinite.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> print(f"{fit.interval('quantile', 0.1, side='lower').low:.0f}")
        83
        """
        points, z = self._points(quantity, at), scores(level, side)
        if simultaneous:
            raise NotApplicableError(Note("pointwise-only", "this model has only pointwise limits"))
        if one_of("method", method, ("auto", *self._methods)) == "auto":
            method = self._methods[0]
        limits = np.array([self._limits(quantity, point, z, method) for point in points.flat])
        limits = limits.T.reshape(len(z), *points.shape)
        low, high = both_ends(limits, side, 0.0, 1.0 if quantity in _PROPORTIONS else np.inf)
        ends = self.value(quantity, at), low[()], high[()]
        where, note = None if at is None else points[()], self._caveat(quantity, points, limits)
        return Interval(quantity, where, *ends, level, side, method, False, note)

    def to_scipy(self) -> rv_continuous_frozen:
        """The fitted life, as a frozen ``scipy.stats.weibull_min`` whose ``loc`` is the threshold.

        Returns
        -------
        scipy.stats frozen distribution
            It holds the estimates, and none of their uncertainty.

        Raises
        ------
        NotApplicableError
            If some units never fail. The fit's ``defectives`` then has a distribution.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> print(f"{fit.to_scipy().ppf(0.1):.0f}")
        121
        """
        from scipy import stats  # slow to import

        shape, scale, threshold, fraction = map(float, self._estimate)
        if fraction < 1:
            raise NotApplicableError(
                "scipy has no distribution in which some units never fail. For the life of those "
                "that do, use fit.defectives.to_scipy(), and multiply its cdf by fit.fraction"
            )
        return stats.weibull_min(shape, loc=threshold, scale=scale)

    def _row(self, quantity: AnyQuantity, at: float | None = None) -> Row:
        return Row(partial(self.interval, quantity, at), self.value(quantity, at))


class ThirdParameterFit(FittedLife, Result):
    """A Weibull with a third parameter, fitted to one sample.

    Attributes
    ----------
    shape, scale : float
    loglik : float
        With densities per unit of time, so that it compares with ``plain.loglik``.
    shown : bool
        Whether the data show the third parameter at all.
    note : Note
        The same in words, with any other caveat.
    plain : Fit
        The two-parameter Weibull fit of the same sample.
    sample : Sample

    Examples
    --------
    >>> import wbcore as wb
    >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
    >>> fit.shown, bool(fit.loglik > fit.plain.loglik)
    (False, True)
    """

    family = "weibull"  #: the paper on which it is plotted
    name: str  #: of the model, in words
    option: Option  #: that asks ``wb.analyze`` or the command for this model
    sample: Sample
    plain: Fit
    loglik: float

    @property
    def shape(self) -> float:
        """The Weibull shape."""
        return float(self._estimate.shape)

    @property
    def scale(self) -> float:
        """The Weibull scale."""
        return float(self._estimate.scale)

    @property
    @abstractmethod
    def note(self) -> Note:
        """Whether the data show the third parameter, and what else a reader must know."""

    @abstractmethod
    def against_weibull(self) -> TestResult:
        """Test the two-parameter Weibull against this model.

        Returns
        -------
        TestResult
            The test is one-sided. Its p-value is the tail probability at which the threshold's
            lower limit reaches 0, or the fraction's upper limit reaches 1.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> print(f"{fit.against_weibull().pvalue:.2f}")
        0.32
        """

    @property
    def shown(self) -> bool:
        """Whether the 95% interval of the third parameter leaves the plain Weibull out."""
        return bool(self.against_weibull().pvalue < SHOWN_BELOW)

    def test_of_fit(self) -> TestResult:
        """Test this model, by the failures seen and expected in some ranges of age.

        Returns
        -------
        TestResult
            A small ``pvalue`` is evidence against the model.

        Raises
        ------
        NotApplicableError
            If the failures are too few, or at too few times, to fill four ranges.

        References
        ----------
        Akritas (1988), *Journal of the American Statistical Association* 83, 222-230.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> bool(fit.test_of_fit().pvalue > 0.05)
        True
        """
        return binned_test(self.sample, self._estimate.cumulative_hazard)

    def _not_for_this_model(self, *arguments: object, **keywords: object) -> NoReturn:
        """Only the two-parameter fit answers this question, so it raises NotApplicableError."""
        raise NotApplicableError(
            Note(
                "two-parameters-only",
                "a fit with a third parameter does not answer this question. The two-parameter "
                "fit does, as fit.plain, but its answer holds only if that model fits",
            )
        )

    given = test = region = predict = predict_new = _not_for_this_model

    def _few_failures(self) -> Note:
        if self.sample.failures >= LEAST_FAILURES_MEASURED:
            return joined()
        return Note(
            "few-failures",
            "With only {failures} failures these limits are rough: their error rates are known "
            "from {least} failures upwards.",
            failures=self.sample.failures,
            least=LEAST_FAILURES_MEASURED,
        )

    def _parameter_rows(self) -> dict[str, Row]:
        names: tuple[AnyQuantity, ...] = *self._own_quantities, "shape", "scale"
        return {name: self._row(name) for name in names}

    @abstractmethod
    def _life_rows(self) -> dict[str, Row]:
        """The lives that a summary gives."""

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The parameters and the usual lives, with their limits.

        Parameters
        ----------
        level, side
            As for :meth:`interval`.

        Returns
        -------
        DataFrame
            As for ``Fit.summary``.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> list(fit.summary().index)[:4]
        ['threshold', 'shape', 'scale', 'B1 life']
        """
        return summary_table(self._parameter_rows() | self._life_rows(), self.sample, level, side)

    def plot(self, ax: Axes | None = None, **options: Unpack[CurveOptions]) -> Axes:
        """Draw a Weibull probability plot with a band, on which this model is a curve.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        **options
            Those of :func:`wbcore.plots.probability`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
        >>> from matplotlib.figure import Figure
        >>> ax = fit.plot(Figure().subplots())
        """
        from ..plots import probability

        return probability(cast("Curve", self), ax, **options)

    def _title(self) -> str:
        return f"{self.name} fit"

    def _columns(self) -> Mapping[str, Numbers]:
        estimates = {name: row.estimate for name, row in self._parameter_rows().items()}
        return estimates | {"loglik": self.loglik}

    def _notes(self) -> list[str]:
        limits = limits_in_words(self._parameter_rows(), self.sample)
        return [*limits, *repr(self.sample).splitlines(), self.note]
