import numpy as np
import pytest
from pytest import approx
from scipy import special

import wbcore as wb
from wbcore import Sample, designs


def pvalues(design, truth, size, family="weibull"):
    rng = np.random.default_rng(3)
    batch = design.draw(truth, size, rng).sample
    fits = (wb.fit(batch[i], family) for i in range(size))
    return np.array([wb.goodness_of_fit(fit, draws=99, rng=rng).pvalue for fit in fits])


@pytest.mark.parametrize(
    "design",
    [
        designs.Type2(30, 15), designs.Type1(60, 0.3), designs.Random(40, 0.5),
        designs.Truncated(40, 0.5), designs.Records(8), designs.Inspection(200, 0.6, 6),
    ],
    ids=repr,
)  # fmt: skip
def test_under_the_family_the_pvalue_is_uniform(design):
    p = pvalues(design, wb.Distribution(2, 9), 80)
    assert p.mean() == approx(0.5, abs=4 * np.sqrt(1 / 12 / 80))
    assert (p <= 0.1).mean() == approx(0.1, abs=4 * np.sqrt(0.09 / 80))


@pytest.mark.parametrize(
    "design",
    [designs.Type2(150, 150), designs.Inspection(3000, 0.95, 8), designs.Random(4000, 0.7)],
)
def test_lognormal_data_are_told_from_weibull(design):
    truth = wb.Distribution(2, 9, "lognormal")
    assert np.median(pvalues(design, truth, 5)) <= 0.02
    assert np.median(pvalues(design, truth, 5, "lognormal")) > 0.05


def test_the_statistic_of_a_complete_sample_by_the_textbook_sum():
    times = np.array([3.0, 4.5, 5, 8, 13, 14])
    fit, i = wb.fit(times), np.arange(1, 7)
    hazard = (times / fit.scale) ** fit.shape
    u = np.minimum(hazard, hazard[:, None]).sum(1) / 7
    expected = -6 - ((2 * i - 1) * (np.log(u) + special.log1p(-u[::-1]))).mean()
    assert wb.goodness_of_fit(fit).statistic == approx(expected)


def test_what_cannot_be_tested_says_why():
    with pytest.raises(wb.NotApplicableError, match="three or more times"):
        wb.goodness_of_fit(wb.fit(Sample.type2([1, 2, 2], 9)))
    with pytest.raises(wb.NotApplicableError, match="shape estimated"):
        wb.goodness_of_fit(wb.fit([1, 2, 3, 5], shape=2))


def test_families_are_ranked_as_r_ranks_them(reference):
    table = wb.compare_families(reference("shock_absorber"))
    assert list(table.index[:3]) == ["weibull", "loglogistic", "lognormal"]
    assert table["behind"].iloc[:3].tolist() == approx([0, 0.37004, 0.61315], abs=1e-4)


def test_a_model_is_sent_to_its_residuals():
    model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    for slip in model, model.at({"kv": 30}), model.sample:
        with pytest.raises(wb.NotApplicableError, match=r"model\.residuals\(\)"):
            wb.goodness_of_fit(slip)
