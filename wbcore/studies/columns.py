"""Whether a column that the model leaves out changes the lives: the doubt ``column-matters``.

Each unused column gets two tests, both given the terms that are in the model.

1. Scale. The column's terms are added to the regression for log life, and the gain in likelihood
   is referred to a chi-square, with Bartlett's correction for small samples.
2. Shape. With those terms fitted, the residual lives are split by the column, and the spreads of
   the parts are compared as Bartlett's test compares variances.

Bonferroni's rule then allows for the number of tests, so that a file with many harmless columns is
warned no more often than a file with one.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..core.checks import DataWarning, NoEstimateError
from ..core.notes import Note, Option, Placeholder, joined, p_value, shown
from ..core.numerics import Flags, Floats, Indices
from ..core.sample import Sample
from ..core.stresses import read_columns
from ..fits.modes import fit_modes
from ..fits.regression import regress
from ..fits.single import Fit, fit

#: The chance that a file whose columns are all harmless is told that one matters. With the 1% of
#: each of the three other statistical checks, that makes one clean file in twenty.
FALSE_ALARMS = 0.02
#: A column of numbers with up to this many values, each repeated, is taken to name groups. With
#: more, a trend has more power than a term for each value.
MOST_NUMBERED_GROUPS = 8
#: Labels beyond the most common this many are joined into one group, to bound the work.
MOST_LABELS = 30
#: A part needs this many failures for its shape to be compared. The spread of two is too erratic.
LEAST_FAILURES_FOR_A_SHAPE = 3
#: The tests are made in the lognormal family if its log-likelihood is this far ahead. Tests in the
#: Weibull family cry wolf on lognormal lives.
LOGNORMAL_LEAD = 1.0
#: A large sample is judged by about this many of its failures, and of its running rows.
MOST_FAILURES, MOST_RUNNING = 2_000, 20_000
#: A direction this much smaller than the largest is rounding error, and no term of its own.
NEGLIGIBLE = 1e-7
#: A file gets a warning for at most this many columns; the last of them names the rest.
MOST_WARNINGS = 3


@dataclass(frozen=True)
class ColumnEffect:
    """The stronger of a column's two tests, with the parts that it sets furthest apart."""

    column: str
    changes: Literal["scale", "shape"]
    pvalue: float  #: multiplied by the number of tests made on all the columns
    greatest: str  #: the part with the longest life, or the greatest shape
    least: str
    ratio: float  #: of their scales, or of their shapes; inf if the greatest has had no failure
    measured: bool  #: whether the column was taken as a measurement, and not as labels
    labels: int  #: how many parts it was split into


class _Split(NamedTuple):
    """A column, as parts of the sample and as terms for log life."""

    part: Indices  #: of each row
    names: list[str]  #: of each part, ready for a sentence
    terms: Floats
    measured: bool


class _Test(NamedTuple):
    changes: Literal["scale", "shape"]
    pvalue: float
    sizes: Floats  #: each part's relative scale, or its shape; NaN if it has none


class _Regressed(NamedTuple):
    loglik: float
    residuals: Sample  #: each life over its fitted scale
    log_scales: Floats  #: of each row


def column_notes(
    sample: Sample,
    unused: Mapping[str, NDArray[np.generic]],
    laws: Mapping[str, str],
    mode: bool = False,
) -> list[Note]:
    """A ``column-matters`` note for each unused column that changes the lives, strongest first.

    ``sample.columns`` holds the model's own columns, with ``laws`` for those that are stresses. If
    ``mode`` is true they are failure modes, and the life of the whole product is tested. ``unused``
    has a value for each row of the sample: numbers for a measurement, and text for labels.
    """
    effects = column_effects(sample, unused, laws, mode)
    found = [effect for effect in effects if effect.pvalue < FALSE_ALARMS]
    notes = [_note(effect, sample, laws, mode) for effect in found[:MOST_WARNINGS]]
    if others := [effect.column for effect in found[MOST_WARNINGS:]]:
        more = Note("more-columns", "They differ by {names} too.", names=shown(*others))
        facts = {**notes[-1].facts, "text": joined(notes[-1], more), "other_columns": others}
        notes[-1] = Note("column-matters", "{text}", **facts)
    return notes


def column_effects(
    sample: Sample,
    unused: Mapping[str, NDArray[np.generic]],
    laws: Mapping[str, str],
    mode: bool = False,
) -> list[ColumnEffect]:
    """The test of each unused column that can be tested, strongest first."""
    if not unused or not sample.failures or sample.design == "records":
        return []
    rows, counts = rows_to_judge_by(sample)
    in_model = {} if mode else {name: values[rows] for name, values in sample.columns.items()}
    modes = next(iter(sample.columns.values()))[rows] if mode else None
    sample = _with_times(sample.rows(rows).replace(counts=counts))
    try:
        if modes is not None:
            sample = _as_one_mode(sample, modes)
        if in_model and not laws:
            sample = _with_one_shape(sample, next(iter(in_model.values())))
        sample, terms, fitted_rows = _model_terms(sample, in_model, laws)
        family, without = _best_family(sample, terms)
    except NoEstimateError:
        return []

    tested: list[tuple[str, _Split, list[_Test]]] = []
    for name, values in unused.items():
        own = np.asarray(values)[rows][fitted_rows]
        if not any(_repeats(own, other[fitted_rows]) for other in in_model.values()):
            split = _split(own, sample.counts)
            tests = _tests(sample, family, terms, without, split)
            if not tests and not split.measured and own.dtype.kind in "fiu":
                # With one age at each value, a scale for each leaves no shape; a trend does.
                split = _split(own, sample.counts, as_trend=True)
                tests = _tests(sample, family, terms, without, split)
            tested.append((name, split, tests))
    number_of_tests = sum(len(tests) for _, _, tests in tested)
    effects = [_effect(*one, number_of_tests) for one in tested if one[2]]
    return sorted(effects, key=lambda effect: effect.pvalue)


def rows_to_judge_by(sample: Sample) -> tuple[Flags, Floats]:
    """All rows with units; or of very many, a share, with the running ones weighted up."""
    present = sample.counts > 0
    step = np.count_nonzero(present & sample.failed) // MOST_FAILURES + 1
    weight = np.count_nonzero(present & ~sample.failed) // (step * MOST_RUNNING) + 1
    # The rows are drawn at random, since even steps could fall in with a cycle of the groups.
    chance = np.random.default_rng(0).random(len(present))
    rows = present & (chance * np.where(sample.failed, step, step * weight) < 1)
    return rows, (sample.counts * np.where(sample.failed, 1, weight))[rows]


def _with_times(sample: Sample, change: Callable[[Floats], Floats] = np.asarray) -> Sample:
    """The sample with every age t replaced by ``change(t)``, and with no stated design."""
    upper = np.where(sample.failed, sample.latest, np.inf)
    entry = None if sample.entry is None else change(sample.entry)
    return Sample.intervals(change(sample.times), change(upper), sample.counts, entry)


def _as_one_mode(sample: Sample, labels: NDArray[np.generic]) -> Sample:
    """The first of several modes is no Weibull life, so its time axis is bent until it is one."""
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            modes = fit_modes(sample, labels).modes.values()
    except ValueError:  # the analysis of the modes will say why
        return sample
    shape = fit(sample).shape  # it keeps a ratio of lives about as large as it was

    def bent(times: Floats) -> Floats:
        hazard = np.sum([(times / mode.scale) ** mode.shape for mode in modes], axis=0)
        return np.asarray(hazard ** (1 / shape))

    return _with_times(sample, bent)


def _with_one_shape(sample: Sample, groups: NDArray[np.generic]) -> Sample:
    """Groups are fitted with a shape each, so their lives are first raised to a common one."""
    scale, power = np.ones((2, len(groups)))
    for group in np.unique(groups):
        rows = groups == group
        if own := _fit_with_a_shape(sample.rows(rows), "weibull"):
            scale[rows], power[rows] = own.scale, own.shape
    common = np.median(power)  # it keeps a ratio of lives about as large as it was
    return _with_times(sample, lambda times: (times / scale) ** (power / common))


def _model_terms(
    sample: Sample, columns: Mapping[str, NDArray[np.generic]], laws: Mapping[str, str]
) -> tuple[Sample, Floats, Flags]:
    """The model's terms, on the rows that are not in a group with no failure."""
    rows = np.ones(len(sample.times), bool)
    for name, values in columns.items():
        if name not in laws:
            rows &= np.isin(values, values[sample.failed])
    terms = [np.empty((rows.sum(), 0))]
    for name, values in columns.items():
        if name in laws:
            (stress,) = read_columns({name: values[rows]}, {name: laws[name]}, sample.rows(rows))
            terms.append(stress.terms(stress.values))
        else:
            terms.append(np.equal.outer(values[rows], np.unique(values[rows])[1:]))
    return _with_times(sample.rows(rows)), np.hstack(terms), rows


def _best_family(sample: Sample, terms: Floats) -> tuple[str, _Regressed]:
    weibull, lognormal = (_regressed(sample, name, terms) for name in ("weibull", "lognormal"))
    if lognormal.loglik > weibull.loglik + LOGNORMAL_LEAD:
        return "lognormal", lognormal
    return "weibull", weibull


def _regressed(sample: Sample, family: str, terms: Floats) -> _Regressed:
    if not terms.shape[1]:
        plain = fit(sample, family)
        loglik, log_scales = plain.loglik, np.full(len(terms), plain.mu)
    else:
        model = regress(sample, {f"term {k}": term for k, term in enumerate(terms.T)}, None, family)
        intercept, *slopes = model.coefficients.values()
        loglik, log_scales = model.loglik, intercept + terms @ np.array(slopes)
    residuals = _with_times(sample, lambda times: times / np.exp(log_scales))
    return _Regressed(float(loglik), residuals, log_scales)


def _repeats(values: NDArray[np.generic], other: NDArray[np.generic]) -> bool:
    """Whether a column only says again what one of the model's says, in other words or units."""
    own, theirs = (np.unique(column, return_inverse=True)[1] for column in (values, other))
    if (own == theirs).all() or (own == theirs.max() - theirs).all():
        return True
    pairs = len(np.unique(own * (theirs.max() + 1) + theirs))
    return bool(pairs == own.max() + 1 == theirs.max() + 1 and pairs < len(own))


def _split(values: NDArray[np.generic], counts: Floats, *, as_trend: bool = False) -> _Split:
    distinct, part = np.unique(values, return_inverse=True)
    numeric = values.dtype.kind in "fiu"
    many = len(distinct) > MOST_NUMBERED_GROUPS or 2 * len(distinct) > counts.sum()
    if numeric and (many or as_trend):
        # A trend in the ranks is not swayed by an outlier. A missing value stands in the middle.
        known = np.isfinite(values)
        middle = np.median(part[known]) if known.any() else 0.0
        ranks = np.where(known, part, middle)
        halves = (ranks > middle).astype(np.intp)
        return _Split(halves, ["its lower half", "its upper half"], ranks[:, None], measured=True)
    names = [shown(f"{label:g}" if numeric else label) for label in distinct.tolist()]
    if len(names) > MOST_LABELS:
        common = np.argsort(-np.bincount(part, counts), kind="stable")[: MOST_LABELS - 1]
        place = np.full(len(names), len(common))
        place[common] = np.arange(len(common))
        part, names = place[part], [*(names[k] for k in common), "the rarer labels together"]
    return _Split(part, names, np.equal.outer(part, np.arange(1, len(names))), measured=False)


def _tests(
    sample: Sample, family: str, terms: Floats, without: _Regressed, split: _Split
) -> list[_Test]:
    """The tests of the scale and of the shape, as far as the data allow them."""
    units = np.bincount(split.part, sample.counts, len(split.names))
    failures = np.bincount(split.part, sample.counts * sample.failed, len(split.names))
    # A labelled part with no failure is fitted perfectly by an infinite scale, so its rows add
    # nothing to the larger model's log-likelihood, and are left out of that fit.
    unfailed = (failures == 0) & (units > 0) & (not split.measured)
    rows = ~unfailed[split.part]
    larger = _independent(np.hstack([terms, split.terms])[rows])
    df = _independent(np.hstack([terms, split.terms])).shape[1] - terms.shape[1]
    if df < 1:
        return []
    try:
        within = _regressed(_with_times(sample.rows(rows)), family, larger)
    except NoEstimateError:
        return []

    gain = 2 * max(within.loglik - without.loglik, 0.0)
    # In small samples the statistic runs high, as a variance does when means are estimated.
    spent = terms.shape[1] + df / 2 + 2
    correction = 1 - spent / (sample.failures + 1 + df * unfailed.any())
    change = within.log_scales - without.log_scales[rows]
    with np.errstate(invalid="ignore"):
        sums = np.bincount(split.part[rows], change * sample.counts[rows], len(units))
        scales = np.where(unfailed, np.inf, np.exp(sums / units))
    found = [_Test("scale", float(special.chdtrc(df, gain * max(correction, 0.0))), scales)]
    shapes = _test_of_shapes(within.residuals, family, split.part[rows], len(units))
    return [*found, shapes] if shapes else found


def _independent(terms: Floats) -> Floats:
    """Centred, orthogonal terms that span the same space."""
    centred: Floats = terms - terms.mean(axis=0)
    centred = centred[:, np.ptp(terms, axis=0) > 0]
    if not centred.size:
        return centred
    directions, sizes, _ = np.linalg.svd(centred / np.abs(centred).max(axis=0), full_matrices=False)
    return np.asarray(directions[:, sizes > NEGLIGIBLE * sizes[0]])


def _fit_with_a_shape(part: Sample, family: str) -> Fit | None:
    if part.failures < LEAST_FAILURES_FOR_A_SHAPE:
        return None
    try:
        return fit(_with_times(part), family)
    except NoEstimateError:
        return None


def _test_of_shapes(residuals: Sample, family: str, part: Indices, parts: int) -> _Test | None:
    """Bartlett's test, with each part's estimate of sigma taken as a gamma variable.

    With r failures, r / (r - 1) times the estimate is nearly unbiased. The gamma's own shape is
    the information on log sigma, less the share of one failure, which went to estimate the scale.
    """
    every = [_fit_with_a_shape(residuals.rows(part == k), family) for k in range(parts)]
    fits = [one for one in every if one is not None]
    if len(fits) < 2:
        return None
    kept = 1 - 1 / np.array([one.sample.failures for one in fits])
    sigmas = np.array([one.sigma for one in fits]) / kept
    weights = kept * np.array([one.sigma**2 / one.covariance[1, 1] for one in fits])
    pooled = np.average(sigmas, weights=weights)
    statistic = 2 * weights @ np.log(pooled / sigmas)
    correction = 1 + (np.sum(1 / weights) - 1 / weights.sum()) / (6 * (len(fits) - 1))
    pvalue = float(special.chdtrc(len(fits) - 1, max(statistic / correction, 0.0)))
    shapes = np.array([np.nan if one is None else one.shape for one in every])
    return _Test("shape", pvalue, shapes)


def _effect(name: str, split: _Split, tests: list[_Test], number_of_tests: int) -> ColumnEffect:
    changes, pvalue, sizes = min(tests, key=lambda test: test.pvalue)
    if np.isfinite(sizes).sum() > 1:  # a ratio says more than "no failure"
        sizes = np.where(np.isfinite(sizes), sizes, np.nan)
    greatest, least = int(np.nanargmax(sizes)), int(np.nanargmin(sizes))
    return ColumnEffect(
        name,
        changes,
        min(pvalue * number_of_tests, 1.0),
        split.names[greatest],
        split.names[least],
        float(sizes[greatest] / sizes[least]),
        split.measured,
        len(split.names),
    )


def _note(effect: ColumnEffect, sample: Sample, laws: Mapping[str, str], mode: bool) -> Note:
    if effect.changes == "shape":
        difference = "the shape of {greatest} is {times} times that of {least}"
    elif effect.ratio == np.inf:
        difference = "{greatest} has had no failure, unlike {least}"
    else:
        difference = "{greatest} lasts about {times} times as long as {least}"
    given = ", even after allowing for {terms}" if sample.columns and not mode else ""

    column = effect.column
    pick = Option(where=Placeholder(f"{column}=VALUE"))
    grouped = len(sample.columns) > len(laws)
    if mode or (grouped and not laws and not effect.measured):
        cure, purpose = pick, "to fit one part alone"
    elif effect.changes == "shape" and (laws or effect.measured):
        cure, purpose = pick, "to fit one part alone, since a model has one shape"
    elif effect.measured or grouped:
        cure, purpose = Option(stress=column), "to add it to the model"
    else:
        cure, purpose = Option(group=column), "to compare the groups"
    return Note(
        "column-matters",
        f"The lives differ by column {{name}}{given}: {difference} ({{p}}). They were pooled, so "
        f"the answers hold for none of them. Give {{cure}} {purpose}; or {{ignore}} to pool them "
        "knowingly.",
        column=column,
        changes=effect.changes,
        pvalue=effect.pvalue,
        ratio=effect.ratio,
        name=shown(column),
        terms=shown(*sample.columns),
        greatest=effect.greatest,
        least=effect.least,
        times=f"{effect.ratio:,.0f}" if effect.ratio >= 10 else f"{effect.ratio:.3g}",
        p=p_value(effect.pvalue),
        cure=cure,
        ignore=Option(ignore=column),
    )
