"""Names for a reading of column C of Motaei, Niaki and Fard's Table 3, which notebooks import.

The formulas are in :mod:`wbcore.papers.motaei2013`.
"""

from ..core.numerics import Floats
from ..papers import motaei2013


def shape_without_survivors(times: Floats, units: int) -> Floats:
    """:func:`wbcore.papers.motaei2013.column_c_shape`, with none of the running units' term."""
    return motaei2013.column_c_shape(times, units, share=0.0)


def scale_width(times: Floats, units: int, shape: Floats, level: float) -> Floats:
    """The width in the scale of their (9), as printed, with ``shape`` as the estimate."""
    low, high = motaei2013.chen_region(times, units, level).scales(shape)
    return high - low
