"""How each package is called. A fit takes failures and running times, and gives (shape, scale)."""

import lifelines
import numpy as np
import pandas as pd
import predictr
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats


def _flagged(failures, running):
    times = np.concatenate([failures, running])
    return times, np.arange(len(times)) < len(failures)


def scipy_fit(failures, running):
    data = stats.CensoredData(uncensored=failures, right=running)
    return stats.weibull_min.fit(data, floc=0)[::2]


def reliability_model(failures, running, **options):
    quiet = {"show_probability_plot": False, "print_results": False}
    return Fit_Weibull_2P(failures, running, **quiet, **options)


def lifelines_model(failures, running, **options):
    return lifelines.WeibullFitter().fit(*_flagged(failures, running), **options)


def surpyval_model(failures, running, **options):
    times, failed = _flagged(failures, running)
    return surpyval.Weibull.fit(times, c=(~failed).astype(int), **options)


def predictr_model(failures, running, **options):
    model = predictr.Analysis(df=list(failures), ds=list(running), cl=0.95, **options)
    model.mle()
    return model


FITS = {
    "scipy": scipy_fit,
    "reliability": lambda *data: ((m := reliability_model(*data)).beta, m.alpha),
    "lifelines": lambda *data: ((m := lifelines_model(*data)).rho_, m.lambda_),
    "surpyval": lambda *data: surpyval_model(*data).params[::-1],
    "predictr": lambda *data: ((m := predictr_model(*data)).beta, m.eta),
}


def surpyval_regression(times, failed, columns):
    model = surpyval.WeibullAFT.fit(
        times, pd.DataFrame(columns).to_numpy(), c=(~failed).astype(int)
    )
    _, shape, *slopes = model.params
    return shape, *np.negative(slopes)  # its covariates speed up time


def lifelines_regression(times, failed, columns):
    frame = pd.DataFrame(columns | {"time": times, "failed": failed})
    found = lifelines.WeibullAFTFitter().fit(frame, "time", "failed").params_
    return np.exp(found["rho_", "Intercept"]), *(found["lambda_", name] for name in columns)


#: Each gives the shape, and the coefficients of ln(scale).
REGRESSIONS = {"surpyval": surpyval_regression, "lifelines": lifelines_regression}


def predictr_b10(failures, running, bounds):
    model = predictr_model(failures, running, bounds=bounds)
    place = np.argmin(np.abs(model.unrel - 0.1))
    return model.bounds_lower[place], model.bounds_upper[place]


def reliability_b10(failures, running):
    row = reliability_model(failures, running, quantiles=[0.1]).quantiles.iloc[0]
    return row["Lower Estimate"], row["Upper Estimate"]


def surpyval_pivotal(failures, running):
    model = surpyval_model(failures, running, how="MPP")
    return model.quantile_cb(0.1, method="pivotal", random_state=0)


#: 95% limits for B10.
B10 = {
    "reliability, `quantiles=[0.1]`": reliability_b10,
    "surpyval, `quantile_cb(0.1)`": lambda *data: surpyval_model(*data).quantile_cb(0.1),
    'surpyval, `how="MPP"`, `method="pivotal"`': surpyval_pivotal,
    'predictr, `bounds="fb"`': lambda *data: predictr_b10(*data, "fb"),
    'predictr, `bounds="lrb"`': lambda *data: predictr_b10(*data, "lrb"),
}


def lifelines_reliability(failures, running, time):
    """It has no interval for a quantile, so this is its band for survival at one time."""
    model = lifelines_model(failures, running, timeline=[time])
    return np.sort(model.confidence_interval_survival_function_.to_numpy()[0])
