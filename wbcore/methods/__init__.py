"""The register of methods: what each computes, what it needs, and when it is exact.

An interval method is a function ``limits(model, target, z)``, which gives the psi whose confidence
probability is Phi(z). Its ``score(model, target, psi)`` is the inverse; where a method has none,
tests invert ``limits``.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeAlias, TypedDict, TypeVar

from ..core.checks import NotApplicableError, one_of
from ..core.linear import ORDERED_DESIGNS
from ..core.model import Fitted, Limits, Model
from ..core.numerics import Floats
from ..core.quantities import Moment, Shape, Target
from ..core.streams import Seed
from . import (
    aan,
    band,
    bootstrap,
    calibrated,
    chen,
    conditional,
    known_shape,
    likelihood,
    pivots,
    predictive,
    records,
    regions,
    rstar,
    wald,
)  # fmt: skip

#: Words for what a method needs, and a test of the model and the target (None for no target).
Need: TypeAlias = tuple[str, Callable[[Model, Target | None], bool]]
Answer = TypeVar("Answer")


class Options(TypedDict, total=False):
    """What some methods take."""

    draws: int
    rng: Seed
    constants: tuple[float, float, float]
    j: int


def _asks(*names: str) -> Need:
    return f"the quantity {' or '.join(names)}", lambda _, asked: bool(
        asked and asked.name in names
    )


def _design(*names: str) -> Need:
    return f"{' or '.join(names)} data", lambda model, _: model.sample.design in names


def _integrable(model: Model, target: Target | None) -> bool:
    light = isinstance(target, Moment) and not model.family.heavy
    return _pivotal(model, target) or light or model.family.name == "weibull"


def _pivotal(model: Model, target: Target | None) -> bool:
    return target is None or target.pivotal or model.known_shape


def _exact(model: Model, target: Target | None) -> bool:
    return model.sample.exact and _pivotal(model, target)


WEIBULL: Need = "the Weibull family", lambda model, _: model.family.name == "weibull"
FREE: Need = "an estimated shape", lambda model, _: not model.known_shape
KNOWN: Need = "a known shape, from wb.fit(sample, shape=...)", lambda model, _: model.known_shape
TIMED: Need = "no inspection intervals", lambda model, _: model.sample.upper is None
REPEATABLE: Need = TIMED[0], lambda model, _: model.sample.upper is None or model.sample.exact
STOPPED: Need = (
    "a test that stopped at a failure, or records",
    lambda model, _: model.sample.exact,
)
INEXACT: Need = "a design that is not exact", lambda model, _: not model.stopped
SINGLE: Need = "a single sample", lambda model, _: model.conditions is None
PIVOTAL: Need = "a shape, scale, quantile, reliability or cdf", _pivotal
INTEGRABLE: Need = "the Weibull family for this quantity", _integrable
UNBOUNDED = _asks("shape", "scale", "quantile", "mean", "std", "moment")
NOT_SHAPE: Need = (
    "a quantity that depends on the scale",
    lambda _, asked: not isinstance(asked, Shape),
)
THREE: Need = "three failures", lambda model, _: model.size > 1 or bool(model.failures.min() > 2)
TYPE2 = FREE, WEIBULL, _design("complete", "Type II")
RECORDS = FREE, WEIBULL, _design("records")
FRACTION = FREE, _asks("cdf", "reliability")
SIMULATED = ("draws", "rng")


@dataclass(frozen=True)
class Method(Generic[Answer]):
    """An entry of a register: the function to ``run``, and what it ``needs`` of the data."""

    run: Callable[..., Answer]
    needs: tuple[Need, ...] = ()
    score: Callable[..., Limits] | None = None
    exact: Callable[[Model, Target | None], bool] = lambda model, target: False
    options: tuple[str, ...] = ()
    monotone: bool = False  # whether a band that bends back is widened until it does not
    general: bool = False  # whether it serves regressions and several shapes too

    def lacks(self, model: Model, target: Target | None) -> Iterator[str]:
        """The words for each need that is not met."""
        needs = self.needs if self.general else (SINGLE, *self.needs)
        return (words for words, holds in needs if not holds(model, target))

    def applies(self, model: Model, target: Target | None) -> bool:
        return not any(self.lacks(model, target))


def _aan(adjusted: bool, modified: bool) -> Method[Limits]:
    run = partial(aan.limits, adjusted=adjusted, modified=modified)
    needs = (*TYPE2, NOT_SHAPE, THREE) if modified else (*TYPE2, NOT_SHAPE)
    return Method(run, needs, options=("constants",) if adjusted else ())


INTERVALS: dict[str, Method[Limits]] = {
    "conditional": Method(conditional.limits, (STOPPED, PIVOTAL), conditional.score, _exact),
    "rstar": Method(rstar.limits, (FREE,), rstar.score, monotone=True, general=True),
    "calibrated": Method(
        calibrated.limits, (FREE, INEXACT), calibrated.score, monotone=True, general=True
    ),
    "likelihood": Method(likelihood.limits, (FREE,), likelihood.score, general=True),
    "likelihood-inverted": Method(likelihood.inverted, FRACTION, likelihood.score),
    "wald": Method(wald.limits, (), wald.score, general=True),
    "wald-inverted": Method(wald.inverted, FRACTION, wald.inverted_score),
    "naive": _aan(adjusted=False, modified=False),
    "naive-mmle": _aan(adjusted=False, modified=True),
    "aan": _aan(adjusted=True, modified=True),
    "aan-mle": _aan(adjusted=True, modified=False),
    "wong-wu": Method(rstar.limits, (FREE, STOPPED), rstar.score, monotone=True),
    "bayes": Method(conditional.limits, (INTEGRABLE,), conditional.score, _exact),
    "bayes-shortest": Method(conditional.shortest, (FREE, INTEGRABLE, UNBOUNDED)),
    "generalized": Method(
        records.generalized,
        (*RECORDS, _asks("scale")),
        records.generalized_score,
        _exact,
        SIMULATED,
    ),
    "wu-tseng": Method(
        records.wu_tseng, (*RECORDS, _asks("shape")), records.wu_tseng_score, _exact, SIMULATED
    ),
    "chen": Method(chen.limits, (*TYPE2, _asks("shape")), exact=_exact),
    "bootstrap": Method(
        bootstrap.limits, (FREE, REPEATABLE), bootstrap.score, options=SIMULATED, monotone=True
    ),
    "chi-square": Method(known_shape.chi_square, (KNOWN, WEIBULL, TIMED), exact=_exact),
}

REGIONS: dict[str, Method[regions.Outline]] = {
    "conditional": Method(regions.conditional, (FREE, STOPPED), exact=_exact),
    "likelihood": Method(regions.likelihood, (FREE,)),
    "bayes": Method(regions.bayes, (FREE, WEIBULL, TIMED)),
    "chen": Method(regions.chen, TYPE2, exact=_exact),
    "chen-printed": Method(regions.chen_printed, TYPE2),
    "jafari": Method(regions.jafari, RECORDS, exact=_exact),
    "asgharzadeh": Method(regions.asgharzadeh, RECORDS, exact=_exact, options=("j",)),
}

PREDICTIONS: dict[str, Method[Floats]] = {
    "conditional": Method(predictive.failure, (STOPPED,), exact=_exact),
    "predictive": Method(predictive.failure, exact=_exact),
    "band": Method(band.new_units, (FREE,), general=True),
    "plug-in": Method(predictive.plug_in, general=True),
} | {
    name: Method(
        partial(pivots.limits, name),
        (FREE, WEIBULL, _design(*ORDERED_DESIGNS)),
        exact=(lambda *_: False) if name == "u4-printed" else _exact,
        options=SIMULATED,
    )
    for name in pivots.PIVOTS
}

#: What ``method="auto"`` means: the first of these that applies; but see :func:`choose`.
AUTO = "chi-square", "conditional", "rstar", "predictive", "band", "likelihood", "bayes"


def form_of_rstar(model: Fitted) -> str:
    """What ``auto`` means where no method is exact: ``calibrated``, unless that is plain r*."""
    exact_design = all(part.stopped for part in model.parts)
    return "calibrated" if not exact_design and calibrated.differs_from_rstar(model) else "rstar"


def applicable(
    register: dict[str, Method[Answer]], model: Model, target: Target | None
) -> list[str]:
    """The names of the methods that can answer."""
    return [name for name, method in register.items() if method.applies(model, target)]


def choose(
    register: dict[str, Method[Answer]],
    name: str,
    model: Model,
    target: Target | None,
    options: Options,
) -> tuple[str, Method[Answer]]:
    """The method that ``name`` stands for, if it applies and takes these options."""
    if one_of("method", name, ["auto", *register]) == "auto":
        usable = (n for n in AUTO if n in register and register[n].applies(model, target))
        name = next(usable, "conditional")
        name = form_of_rstar(model) if name == "rstar" else name
    method = register[name]
    if lacks := list(method.lacks(model, target)):
        others = ", ".join(applicable(register, model, target)) or "none"
        asked = f" and the quantity is {target.name}" if target else ""
        raise NotApplicableError(
            f"method {name!r} needs {', and '.join(lacks)}. Here the data are "
            f"{model.sample.design}, the family is {model.family.name}{asked}. "
            f"Methods that apply: {others}"
        )
    for option in options:
        if option not in method.options and option != "rng":
            takes = ", ".join(method.options) or "none"
            raise ValueError(f"method {name!r} has no option {option!r}; its options are: {takes}")
    if "rng" not in method.options:
        options.pop("rng", None)  # harmless to a method that draws nothing
    return name, method
