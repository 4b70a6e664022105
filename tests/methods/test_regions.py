import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wbcore as wb
from wbcore import Sample, designs

SO2 = wb.fit(Sample.records([26, 27, 40, 41]))


def test_record_regions_match_an_independent_recomputation():
    regions = [SO2.region(method="asgharzadeh", j=j) for j in (1, 2, 3)] + [
        SO2.region(method="jafari")
    ]
    assert [r.area for r in regions] == approx([195.141, 166.688, 369.444, 172.518], abs=1e-3)
    with pytest.raises(ValueError, match="at most 3"):
        SO2.region(method="asgharzadeh", j=4)


@pytest.mark.parametrize(
    ("design", "method", "family", "size"),
    [
        (designs.Type2(10, 4), "auto", "weibull", 4000),
        (designs.Type2(10, 4), "auto", "lognormal", 300),
        (designs.Type2(20, 8), "chen", "weibull", 20_000),
        (designs.Records(4), "jafari", "weibull", 20_000),
        (designs.Records(4), "asgharzadeh", "weibull", 20_000),
    ],
)
def test_exact_regions_hold_their_level(design, method, family, size):
    sample = design.draw(wb.Distribution(2, 5, family), size, np.random.default_rng(1)).sample
    region = wb.fit(sample, family).region(0.8, method)
    assert region.exact
    assert region.contains(shape=2, scale=5).mean() == approx(0.8, abs=4 * 0.4 / size**0.5)


def test_the_highest_density_region_against_a_grid(lawless):
    shape, scale = np.meshgrid(np.linspace(0.3, 2.2, 500), np.linspace(0.4, 3.5, 500))
    law, t = stats.weibull_min(shape, scale=scale), lawless.sample.times
    density = np.exp(sum(law.logpdf(x) for x in t[:28]) + 12 * law.logsf(t[28])) / (shape * scale)
    ranked = np.sort(density.ravel())[::-1]
    cells = np.searchsorted(np.cumsum(ranked) / ranked.sum(), 0.9)
    region = lawless.region(0.9, "bayes")
    assert region.area == approx(cells * 1.9 * 3.1 / 499**2, rel=2e-3)
    inside = region.contains(shape=shape[::5, ::5], scale=scale[::5, ::5])
    assert (inside != (density > ranked[cells])[::5, ::5]).mean() < 1e-3


def test_the_likelihood_region_ends_at_the_chi_square_contour(field_data):
    fit = wb.fit(field_data)
    region, t, failed = fit.region(), field_data.times, field_data.failed
    assert (region.method, region.exact) == ("likelihood", False)
    for scale in region.scales(1.5):
        law = stats.weibull_min(1.5, scale=scale)
        drop = fit.loglik - law.logpdf(t[failed]).sum() - law.logsf(t[~failed]).sum()
        assert 2 * drop == approx(stats.chi2.ppf(0.95, 2))
