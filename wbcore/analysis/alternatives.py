"""Where to send a user whose family has been rejected: to a model that the data do accept."""

from contextlib import suppress

from ..core.checks import NoEstimateError
from ..core.notes import Note, Option, Placeholder, joined, p_value
from ..fits.better_model import better_model
from ..fits.single import Fit, fit
from ..fits.threshold import ThresholdFit
from ..studies.goodness import Goodness
from .checks import FAMILY_NAMES, fit_test

#: Another family is offered only if its own test of fit gives more than this. It was chosen for
#: its fit, so it is held to a stricter bar than that of a rejection.
ACCEPTED_ABOVE = 0.05
#: Of two models that both fit, one is preferred outright if its log-likelihood is this far ahead.
CLEARLY_BETTER = 2.0

_NOTHING_FITS = Note(
    "no-model-fits",
    "No other model of wbcore's fits them either. Such data often mix lots or failure modes; if a "
    "column tells them apart, give {group} or {mode}.",
    group=Option(group=Placeholder("COLUMN")),
    mode=Option(mode=Placeholder("COLUMN")),
)


def what_to_fit_instead(rejected: Fit) -> Note:
    """The advice that goes with the rejection of one sample's family.

    It offers a Weibull with a third parameter, and the likeliest other family, where the data
    accept them. If one of the two is clearly the better, it offers that one alone.
    """
    offers: list[tuple[float, Note]] = []
    if model := better_model(rejected.sample):
        template = (
            "A Weibull with a threshold, which is a failure-free period, does fit: give {option}."
            if isinstance(model, ThresholdFit)
            else "A Weibull in which only a defective fraction can fail does fit: give {option}."
        )
        also: dict[str, object] = {} if rejected.family == "weibull" else {"family": "weibull"}
        option = Option(**model.option.settings, **also)
        offers.append((model.loglik, Note("model-fits", template, option=option)))
    if other := _likeliest_other_family(rejected):
        test = fit_test(other)
        if isinstance(test, Goodness) and test.pvalue > ACCEPTED_ABOVE:
            facts = {"name": FAMILY_NAMES[other.family], "option": Option(family=other.family)}
            template = "The {name} family is not rejected ({p}): give {option}."
            offer = Note("model-fits", template, p=p_value(test.pvalue), **facts)
            offers.append((float(other.loglik), offer))
    if not offers:
        return _NOTHING_FITS
    greatest = max(loglik for loglik, _ in offers)
    return joined(*(offer for loglik, offer in offers if loglik > greatest - CLEARLY_BETTER))


def _likeliest_other_family(rejected: Fit) -> Fit | None:
    others = []
    for family in FAMILY_NAMES.keys() - {rejected.family}:
        with suppress(NoEstimateError):
            others.append(fit(rejected.sample, family))
    return max(others, key=lambda other: float(other.loglik), default=None)
