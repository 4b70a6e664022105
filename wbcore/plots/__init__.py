"""Floor 1: pictures. Each function draws on the Axes it is given, or a new one, and returns it."""

from .axes import paper
from .single import CurveOptions, hazard, intervals, probability, region, reliability

__all__ = ["CurveOptions", "hazard", "intervals", "paper", "probability", "region", "reliability"]
