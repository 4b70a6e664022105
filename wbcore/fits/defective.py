"""A defective subpopulation: only a fraction of the units can ever fail.

    F(t) = fraction * (1 - exp(-(t / scale) ** shape)).

This is Meeker's (1987) limited failure population. Its likelihood is in
:mod:`wbcore.core.defective`.

The limits are those of the likelihood ratio. The limit of any quantity is its least or greatest
value over the region in which the log-likelihood is within z ** 2 / 2 of its top (Hong, Meeker and
Escobar, 2008). So the outline of that region is traced once for each level, and serves every
question. This needs no special care where the region is cut off at a fraction of 1, as it is until
the failures level off.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core import defective
from ..core.checks import NoEstimateError
from ..core.notes import Note, Option, joined, p_value
from ..core.numerics import Floats, limiting
from ..core.quantities import LOG_RANGE
from ..core.results import Interval, Side, TestResult
from ..core.sample import Data, Sample
from ..methods.returns import Binomials, Window, mixture_quantiles, running_ages
from . import prediction
from .answers import Batch
from .single import fit
from .summaries import Row
from .third_parameter import FittedLife, Parameters, ThirdParameterFit, checked_sample

# The likelihood ratio's limits are too narrow on one side in three cases. So "calibrated" widens
# their normal score by the largest of these shares. All were set by simulation.
#: With r failures the shape is overestimated. A life's limits are widened by this over r.
WIDENING = 1.5
#: The fraction's limits suffer only because a count is whole, and need none of it from this r on.
ENOUGH_FOR_A_FRACTION = 25
#: Until the failures have levelled off, the fraction is underestimated however many there are. This
#: share fades out as the signed root against a fraction of 1 grows from 3 to 5.
WIDENING_UNTIL_LEVELLED_OFF, ROOTS_OF_LEVELLING_OFF = 0.1, (3.0, 5.0)
#: A count's limits try this many ways of sharing z ** 2 between the fit and the count's own chance.
_WAYS_OF_SHARING = 7
_LEAST_RADIUS = 1e-3  # a smaller region is lost in the tolerance of its searches


def fit_defective(sample: Data, family: str = "weibull") -> DefectiveFit:
    """Fit a Weibull life to a defective fraction of the units. The others never fail.

    Parameters
    ----------
    sample : Sample
        Lives with any kind of censoring or late entry, and with at least five failures.
    family : {"weibull"}
        The other families are refused.

    Returns
    -------
    DefectiveFit

    Raises
    ------
    NoEstimateError
        If there are too few failures, or they do not determine three parameters.
    NotApplicableError
        For records, a batch, or groups, stresses or modes.

    References
    ----------
    Meeker (1987), *Technometrics* 29, 51-65.

    Examples
    --------
    >>> hours = [2, 5, 9, 14, 20, 26, 35, 47, 66, 98]
    >>> found = fit_defective(Sample.type1(hours, n=200, end=1000))
    >>> print(f"{found.fraction:.3f}, {found.shown}, {found.value('quantile', 0.1)}")
    0.050, True, inf
    """
    return DefectiveFit(checked_sample(sample, family, "a defective fraction"))


def _extremes(outlines: list[Parameters], quantity: str, at: float, z: Floats) -> Floats:
    """For each score, the least or the greatest value of a quantity over its outline."""
    values = [outline.value(quantity, at) for outline in outlines]
    return np.array([v.min() if score < 0 else v.max() for v, score in zip(values, z, strict=True)])


class DefectiveFit(ThirdParameterFit):
    """A Weibull life for a fraction of the units, made by :func:`fit_defective`.

    ``value`` and ``interval`` speak of the whole population, except for the shape and the scale.

    Attributes
    ----------
    fraction : float
        The estimated share of the units that can fail.
    shape, scale : float
        Of the life of those units.
    defectives : Defectives
        Their B-lives, mean and reliability.
    shown : bool
        Whether the failures have levelled off enough to bound the fraction below 1.
    loglik, note, plain, sample
        As for a ``ThresholdFit``.

    Examples
    --------
    >>> hours = [2, 5, 9, 14, 20, 26, 35, 47, 66, 98]
    >>> fit = fit_defective(Sample.type1(hours, n=200, end=1000))
    >>> fraction = fit.interval("fraction")
    >>> print(f"{fraction.low:.3f} to {fraction.high:.3f}")
    0.024 to 0.090
    """

    name, option = "Defective subpopulation", Option(defective=True)
    _own_quantities, _methods = ("fraction",), ("calibrated", "likelihood")

    def __init__(self, sample: Sample) -> None:
        self.sample, self.plain = sample, fit(sample)
        if (model := defective.maximum_likelihood(sample)) is None:
            reason = "these failures do not show how the life of the defectives is spread"
            template = "the likelihood has no maximum: {reason}. Use the two-parameter Weibull"
            raise NoEstimateError(Note("no-maximum", template, reason=reason))
        self._model, self.loglik = model, model.maximum
        self._estimate = self._parameters(model.estimate(1)[:, 0])
        self._outlines: dict[float, Parameters] = {}

    @property
    def fraction(self) -> float:
        """The estimated share of the units that can fail."""
        return float(self._estimate.fraction)

    @property
    def defectives(self) -> Defectives:
        """The life of the units that can fail."""
        return Defectives(self)

    def _parameters(self, theta: Floats) -> Parameters:
        log_fraction, mu, sigma = self._model.parameters(theta)
        scale = np.exp(np.clip(mu, -LOG_RANGE, LOG_RANGE))
        return Parameters(1 / sigma, scale, fraction=np.exp(log_fraction))

    @cached_property
    def _root_against_all(self) -> float:
        """The signed root of the likelihood ratio against a fraction of 1."""
        if_all_can_fail = self._model.survey[1].value[-1]
        return float(np.sqrt(2 * max(self._model.peak.value[0] - if_all_can_fail, 0.0)))

    def _widening(self, quantity: str, method: str = "calibrated") -> float:
        """The factor on the normal score of a limit."""
        if method == "likelihood":
            return 1.0
        few = WIDENING / self._model.failures
        if quantity == "fraction":
            few -= WIDENING / ENOUGH_FOR_A_FRACTION
        shares = WIDENING_UNTIL_LEVELLED_OFF, 0.0
        return 1 + max(
            few, float(np.interp(self._root_against_all, ROOTS_OF_LEVELLING_OFF, shares))
        )

    def _outline(self, z: float) -> Parameters:
        """The edge of the region for this normal score, with the estimate itself."""
        if (radius := max(abs(z), _LEAST_RADIUS)) not in self._outlines:
            points = np.hstack([defective.outline(self._model, radius), self._model.estimate(1)])
            self._outlines[radius] = self._parameters(points)
        return self._outlines[radius]

    def _limits(self, quantity: str, at: float, z: Floats, method: str) -> Floats:
        z = z * self._widening(quantity, method)
        if quantity == "fraction":
            return self._model.fraction(1).value(defective.fraction_limits(self._model, z))
        return _extremes([self._outline(score) for score in z], quantity, at, z)

    def _caveat(self, quantity: str, at: Floats, limits: Floats) -> Note:
        infinite = joined()
        if quantity == "quantile" and (np.isinf(limits).any() or (at >= self.fraction).any()):
            infinite = Note(
                "beyond-the-fraction",
                "Only an estimated {percent:.3g}% of the units can fail. A B-life for a larger "
                "share is never reached, so it is infinite; and so is its limit, if the fraction "
                "may be smaller than that share.",
                percent=100 * self.fraction,
            )
        elif quantity in ("mean", "std"):
            template = "If some units never fail, the {quantity} of all the lives is infinite."
            infinite = Note("beyond-the-fraction", template, quantity=quantity)
        return joined(infinite, self._not_levelled_off, self._few_failures())

    @property
    def _pvalue(self) -> float:
        return float(special.ndtr(-self._root_against_all / self._widening("fraction")))

    def against_weibull(self) -> TestResult:  # the docstring is inherited
        found = self.fraction, self._pvalue, "calibrated", False
        return TestResult("fraction", None, 1.0, "less", *found)

    @property
    def _not_levelled_off(self) -> Note:
        if self.shown:
            return joined()
        return Note(
            "not-levelled-off",
            "The failures have not levelled off ({p}), so the data cannot bound the fraction: its "
            "95% interval reaches 1, and every unit may fail in the end.",
            p=p_value(self._pvalue),
        )

    @property
    def note(self) -> Note:
        """Whether the data bound the fraction, and any other caveat."""
        finding = self._not_levelled_off or Note(
            "fraction-shown",
            "The failures have levelled off ({p}): the data show that only a fraction of the units "
            "fail in this way. They say nothing of wear-out after the age {last:g}.",
            p=p_value(self._pvalue),
            last=float(self.sample.latest[self.sample.counts > 0].max()),
        )
        return joined(finding, self._few_failures())

    def _life_rows(self) -> dict[str, Row]:
        return {
            "B1 life": self._row("quantile", 0.01),
            "B10 life": self._row("quantile", 0.1),
            "median life of the defectives": self.defectives._row("quantile", 0.5),
        }

    def predict_count(
        self,
        horizon: ArrayLike,
        *,
        warranty: float | None = None,
        by_period: bool = False,
        level: float = 0.95,
        side: Side = "both",
    ) -> Interval:
        """A prediction interval for the number of the running units that will fail.

        Parameters
        ----------
        horizon, warranty, by_period, level, side
            As for ``Fit.predict_count``. A horizon of ``inf`` counts all that are still to come.

        Returns
        -------
        Interval
            Its limits allow for the uncertainty of the fit and for the chance in the count itself.

        Examples
        --------
        >>> hours = [2, 5, 9, 14, 20, 26, 35, 47, 66, 98]
        >>> fit = fit_defective(Sample.type1(hours, n=200, end=200))
        >>> print(f"{fit.predict_count(100).high:.0f}")
        2
        """
        one_sample = Batch((), np.ones(1, bool))
        found = prediction.count(
            self._forecast, self.sample, one_sample, horizon, warranty, by_period, level, side
        )
        note = joined(self._not_levelled_off, self._few_failures())
        return replace(found, method="calibrated", note=note)

    def _forecast(self, window: Window, z: Floats) -> tuple[Floats, Floats]:
        """The expected count, and its extremes over the ways of sharing each z ** 2.

        One share sets the size of a likelihood region, at whose worst point the count is binomial.
        The other sets the quantile of that binomial.
        """
        ages, units = running_ages(self.sample, window)

        def summed_chances(points: Parameters) -> Floats:
            now, opens, closes = (
                np.minimum(points.cumulative_hazard(age), 1e300) for age in window.ages(ages)
            )
            chance = np.exp(now - opens) * -np.expm1(opens - closes)
            return np.array([(units * chance).sum(0), (units * chance**2).sum(0)])

        angles = np.linspace(0, np.pi / 2, _WAYS_OF_SHARING)
        radii = abs(z[0]) * np.sin(angles[1:]) * self._widening("cdf")
        regions = [
            summed_chances(points) for points in (self._estimate, *map(self._outline, radii))
        ]
        ones, limits = np.ones(len(angles)), []
        for score in z:
            worst = np.array([sums[:, np.argmax(np.sign(score) * sums[0])] for sums in regions])
            binomials = Binomials(ones[None, None], *worst.T[:, None, None])
            with limiting():
                counts, _ = mixture_quantiles(
                    binomials, units.sum() * ones, score * np.cos(angles), np.nan * ones
                )
            limits.append([counts.max() if score > 0 else counts.min()])
        return regions[0][0], np.array(limits)


class Defectives(FittedLife):
    """The life of the defective units alone. It has the ``value`` and ``interval`` of their fit.

    Examples
    --------
    >>> hours = [2, 5, 9, 14, 20, 26, 35, 47, 66, 98]
    >>> fit = fit_defective(Sample.type1(hours, n=200, end=1000))
    >>> print(f"{fit.defectives.interval('quantile', 0.9, side='upper').high:.0f}")
    165
    """

    _methods = DefectiveFit._methods

    def __init__(self, whole: DefectiveFit) -> None:
        self._whole, self._estimate = whole, whole._estimate._replace(fraction=1.0)

    def _limits(self, quantity: str, at: float, z: Floats, method: str) -> Floats:
        outlines = map(self._whole._outline, z * self._whole._widening(quantity, method))
        return _extremes([outline._replace(fraction=1.0) for outline in outlines], quantity, at, z)

    def _caveat(self, quantity: str, at: Floats, limits: Floats) -> Note:
        return joined(self._whole._not_levelled_off, self._whole._few_failures())

    def __repr__(self) -> str:
        shape, scale = self._whole.shape, self._whole.scale
        return f"The defectives' life: Weibull, with shape {shape:.6g} and scale {scale:.6g}"
