"""The register of methods: what each computes, what it needs, and when it is exact.

An interval method is a function ``limits(model, target, z)``, which gives the psi whose confidence
probability is Phi(z). Its ``score(model, target, psi)`` is the inverse; where a method has none,
tests invert ``limits``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..core.checks import NotApplicableError, one_of
from ..core.linear import ORDERED_DESIGNS
from ..core.model import Model
from ..core.quantities import Moment, Target
from . import (
    aan,
    bootstrap,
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
Need = tuple[str, Callable[[Model, Any], bool]]


def _asks(*names: str) -> Need:
    return f"the quantity {' or '.join(names)}", lambda _, target: target.name in names


def _design(*names: str) -> Need:
    return f"{' or '.join(names)} data", lambda model, _: model.sample.design in names


def _integrable(model: Model, target: Target) -> bool:
    light = isinstance(target, Moment) and not model.family.heavy
    return target.pivotal or light or model.family.name == "weibull" or model.known_shape


def _pivotal(model: Model, target: Target | None) -> bool:
    return target is None or target.pivotal or model.known_shape


def _exact(model: Model, target: Target | None) -> bool:
    return model.sample.exact and _pivotal(model, target)


WEIBULL: Need = "the Weibull family", lambda model, _: model.family.name == "weibull"
FREE: Need = "an estimated shape", lambda model, _: not model.known_shape
KNOWN: Need = "a known shape, from wb.fit(sample, shape=...)", lambda model, _: model.known_shape
TIMED: Need = "no inspection intervals", lambda model, _: model.sample.upper is None
REPEATABLE: Need = TIMED[0], lambda model, _: model.sample.upper is None or model.sample.exact
STOPPED: Need = "a test that stopped at a failure, or records", lambda model, _: model.sample.exact
PIVOTAL: Need = "a shape, scale, quantile, reliability or cdf", _pivotal
INTEGRABLE: Need = "the Weibull family for this quantity", _integrable
UNBOUNDED = _asks("shape", "scale", "quantile", "mean", "std", "moment")
NOT_SHAPE: Need = "a quantity that depends on the scale", lambda _, target: target.name != "shape"
THREE: Need = "three failures", lambda model, _: model.size > 1 or bool(model.failures.min() > 2)
TYPE2 = FREE, WEIBULL, _design("complete", "Type II")
RECORDS = FREE, WEIBULL, _design("records")
FRACTION = FREE, _asks("cdf", "reliability")
SIMULATED = ("draws", "rng")


@dataclass(frozen=True)
class Method:
    run: Callable[..., Any]
    needs: tuple[Need, ...] = ()
    score: Callable[..., Any] | None = None
    exact: Callable[[Model, Any], bool] = lambda model, target: False
    options: tuple[str, ...] = ()
    monotone: bool = False  # whether a band that bends back is widened until it does not

    def lacks(self, model: Model, target: Target | None) -> list[str]:
        return [words for words, holds in self.needs if not holds(model, target)]


def _aan(adjusted: bool, modified: bool) -> Method:
    run = partial(aan.limits, adjusted=adjusted, modified=modified)
    return Method(run, (*TYPE2, NOT_SHAPE, *[THREE] * modified), options=("constants",) * adjusted)


INTERVALS = {
    "conditional": Method(conditional.limits, (STOPPED, PIVOTAL), conditional.score, _exact),
    "rstar": Method(rstar.limits, (FREE,), rstar.score, monotone=True),
    "likelihood": Method(likelihood.limits, (FREE,), likelihood.score),
    "likelihood-inverted": Method(likelihood.inverted, FRACTION, likelihood.score),
    "wald": Method(wald.limits, (), wald.score),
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

REGIONS = {
    "conditional": Method(regions.conditional, (FREE, STOPPED), exact=_exact),
    "likelihood": Method(regions.likelihood, (FREE,)),
    "bayes": Method(regions.bayes, (FREE, WEIBULL, TIMED)),
    "chen": Method(regions.chen, TYPE2, exact=_exact),
    "chen-printed": Method(regions.chen_printed, TYPE2),
    "jafari": Method(regions.jafari, RECORDS, exact=_exact),
    "asgharzadeh": Method(regions.asgharzadeh, RECORDS, exact=_exact, options=("j",)),
}

PREDICTIONS = {
    "conditional": Method(predictive.failure, (STOPPED,), exact=_exact),
    "predictive": Method(predictive.failure, exact=_exact),
    "plug-in": Method(predictive.plug_in),
} | {
    name: Method(
        partial(pivots.limits, name),
        (FREE, WEIBULL, _design(*ORDERED_DESIGNS)),
        exact=(lambda *_: False) if name == "u4-printed" else _exact,
        options=SIMULATED,
    )
    for name in pivots.PIVOTS
}

#: What ``method="auto"`` means: the first of these that applies.
AUTO = "chi-square", "conditional", "rstar", "predictive", "likelihood", "bayes"


def applicable(register: dict[str, Method], model: Model, target: Target | None) -> list[str]:
    """The names of the methods that can answer."""
    return [name for name, method in register.items() if not method.lacks(model, target)]


def choose(
    register: dict[str, Method], name: str, model: Model, target: Target | None, options: Any
) -> tuple[str, Method]:
    """The method that ``name`` stands for, if it applies and takes these options."""
    if one_of("method", name, ["auto", *register]) == "auto":
        usable = (n for n in AUTO if n in register and not register[n].lacks(model, target))
        name = next(usable, "conditional")
    method = register[name]
    if lacks := method.lacks(model, target):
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
