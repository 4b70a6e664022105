"""The conditional method against closed forms and brute-force integration."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats

import wbcore as wb
from wbcore import Sample

LAWS = {
    "weibull": stats.gumbel_l,
    "lognormal": stats.norm,
    "loglogistic": stats.logistic,
    "frechet": stats.gumbel_r,
}


@pytest.mark.parametrize("n", [2, 3, 10, 200, 20_000])
def test_a_complete_lognormal_sample_gives_t_chi_square_and_noncentral_t(n):
    x = np.random.default_rng(n).normal(3, 0.4, n)
    fit, mean, sd, tails = wb.fit(np.exp(x), "lognormal"), x.mean(), x.std(ddof=1), [0.025, 0.975]

    def limits(*asked):
        answer = fit.interval(*asked)
        assert (answer.method, answer.exact) == ("conditional", True)
        return np.array([answer.low, answer.high])

    assert limits("scale") == approx(
        np.exp(mean + stats.t.ppf(tails, n - 1) * sd / n**0.5), rel=1e-6
    )
    assert limits("shape") == approx(np.sqrt(stats.chi2.ppf(tails, n - 1) / (n - 1)) / sd, rel=1e-6)
    factor = stats.nct.ppf(tails, n - 1, special.ndtri(0.1) * n**0.5) / n**0.5
    assert limits("quantile", 0.1) == approx(np.exp(mean + factor * sd), rel=1e-6)
    new, width = fit.predict_new(), sd * (1 + 1 / n) ** 0.5
    expected = mean + stats.t.ppf(tails, n - 1) * width
    assert np.log([new.low, new.high]) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("r", "n"), [(2, 2), (2, 50_000), (3, 10), (10, 20), (100_000, 150_000)])
@pytest.mark.parametrize("p", [1e-4, 0.1, 0.9])
def test_weibull_quantiles_against_adaptive_quadrature(r, n, p):
    times = np.sort(np.random.default_rng(r).weibull(6, n))[:r]
    fit = wb.fit(Sample.type2(times, n))
    answer, x = fit.interval("quantile", p), np.log(times / times[-1])

    def parts(u):
        beta = fit.shape * np.exp(u)
        log_sum = np.log(np.exp(beta * x).sum() + n - r)
        return (r - 1) * u + beta * x.sum() - r * log_sum, log_sum, beta

    top = parts(0)[0]
    ends = (-30, 4.5) if r < 100 else (-0.03, 0.03)
    cuts = np.linspace(*ends, 70 if r < 100 else 3)[1:-1]

    def integral(time):
        def density(u):
            log, log_sum, beta = parts(u)
            power = min(log_sum - beta * np.log(time / times[-1]), 700)
            return np.exp(log - top) * special.gammaincc(r, -np.log1p(-p) * np.exp(power))

        return integrate.quad(density, *ends, points=cuts, epsabs=0, epsrel=1e-9, limit=500)[0]

    for limit, tail in ((answer.low, 0.025), (answer.high, 0.975)):  # the root is within 1e-6
        assert integral(limit * (1 - 1e-6)) < tail * integral(np.inf) < integral(limit * (1 + 1e-6))


def _terms(law, design):
    """The log-likelihood in z, written from the design's definition."""
    return {
        "type2": lambda z: law.logpdf(z).sum(0) + 5 * law.logsf(z[-1]),
        "progressive": lambda z: law.logpdf(z).sum(0) + 2 * law.logsf(z[0]) + law.logsf(z[-1]),
        "gaps": lambda z: (
            law.logpdf(z).sum(0)
            + law.logcdf(z[0])
            + 2 * np.log(law.sf(z[1]) - law.sf(z[2]))
            + law.logsf(z[-1])
        ),
        "records": lambda z: law.logpdf(z).sum(0) - law.logsf(z[:-1]).sum(0),
    }[design]


@pytest.mark.parametrize("design", ["type2", "progressive", "gaps", "records"])
def test_every_design_and_family_against_a_two_dimensional_grid(family, design):
    times, law = np.array([11.0, 19, 27, 36]), LAWS[family]
    sample = {
        "type2": Sample.type2(times, 9),
        "progressive": Sample.progressive(times, [2, 0, 0, 1]),
        "gaps": Sample.order_statistics(times, [2, 3, 6, 7], 8),
        "records": Sample.records(times),
    }[design]
    fit, nodes = wb.fit(sample, family), np.polynomial.legendre.leggauss(260)

    def mass(log_time=0.0, z_range=(-45, 45), u_range=(-9, 3.5)):
        """Over u = ln(shape / its estimate) and z = shape * (log_time - mu)."""
        (z, dz), (u, du) = (
            ((a + b) / 2 + nodes[0] * (b - a) / 2, nodes[1] * (b - a) / 2)
            for a, b in (np.arcsinh(z_range), u_range)
        )
        z, dz = np.sinh(z), dz * np.cosh(z)
        beta = fit.shape * np.exp(u)[:, None]
        with np.errstate(all="ignore"):
            log = _terms(law, design)(z + beta * (np.log(times) - log_time)[:, None, None])
            return du @ np.nan_to_num(np.exp(log) * beta**3, posinf=0) @ dz

    whole, b10 = mass(np.log(20)), fit.interval("quantile", 0.1)
    for limit, tail in ((b10.low, 0.025), (b10.high, 0.975)):
        assert mass(np.log(limit), (law.ppf(0.1), 300)) / whole == approx(tail, abs=1e-7)
    low = np.log(fit.interval("shape").low / fit.shape)
    assert mass(np.log(20), u_range=(-9, low)) / whole == approx(0.025, abs=1e-7)
    surviving = fit.interval("reliability", 15).low
    assert mass(np.log(15), (law.isf(surviving), 45)) / whole == approx(0.025, abs=1e-7)


def test_the_shortest_interval_is_the_minimum_over_all_splits(five_of_ten):
    def length(below):
        low = five_of_ten.interval("scale", level=1 - below, side="lower").low
        return five_of_ten.interval("scale", level=0.9 + below, side="upper").high - low

    best = optimize.minimize_scalar(length, bounds=(1e-5, 0.0999), options={"xatol": 1e-8})
    shortest = five_of_ten.interval("scale", level=0.9, method="bayes-shortest")
    assert shortest.high - shortest.low == approx(best.fun, rel=1e-6)
    assert not shortest.exact


def test_the_shortest_interval_can_start_at_zero():
    fit = wb.fit([1.0, 30.0])
    shortest = fit.interval("quantile", 0.1, method="bayes-shortest")
    assert (shortest.low, shortest.high) == (
        0,
        approx(fit.interval("quantile", 0.1, side="upper").high),
    )


def test_an_improper_posterior_is_refused():
    with pytest.raises(wb.NotApplicableError, match="cannot be normalised"):
        wb.fit(Sample.type1([3], 10, 8)).interval("scale", method="bayes")


def test_a_large_batch_agrees_with_its_samples_one_at_a_time():
    times = np.random.default_rng(3).weibull(1.5, (300, 7))
    batch = wb.fit(times).interval("quantile", 0.05)
    alone = [wb.fit(row).interval("quantile", 0.05).low for row in times[:20]]
    assert batch.low[:20] == approx(alone, rel=1e-7)
