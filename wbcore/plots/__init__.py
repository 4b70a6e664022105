"""Pictures. Each function draws on the Axes it is given, or a new one, and returns it."""

from .axes import one_sample, paper
from .models import groups, life_stress, modes
from .parts import OF_FAILING, Mark
from .single import CurveOptions, hazard, intervals, probability, region, reliability

__all__ = [
    "OF_FAILING",
    "CurveOptions",
    "Mark",
    "groups",
    "hazard",
    "intervals",
    "life_stress",
    "modes",
    "one_sample",
    "paper",
    "probability",
    "region",
    "reliability",
]
