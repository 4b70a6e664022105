"""How each package is called. A fit takes failures and running times, and gives (shape, scale)."""

import lifelines
import numpy as np
import pandas as pd
import predictr
import surpyval
from reliability.Fitters import Fit_Weibull_2P, Fit_Weibull_3P, Fit_Weibull_DS
from scipy import stats

QUIET = {"show_probability_plot": False, "print_results": False}


def _flagged(failures, running):
    times = np.concatenate([failures, running])
    return times, np.arange(len(times)) < len(failures)


def scipy_fit(failures, running):
    data = stats.CensoredData(uncensored=failures, right=running)
    return stats.weibull_min.fit(data, floc=0)[::2]


def reliability_model(failures, running, **options):
    return Fit_Weibull_2P(failures, running, **QUIET, **options)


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


def reliability_threshold(failures, running):
    model = Fit_Weibull_3P(failures, running, quantiles=[0.01], **QUIET)
    limits = model.quantiles.iloc[0][["Lower Estimate", "Upper Estimate"]]
    return (model.gamma, model.beta, model.alpha), limits.to_numpy(float)


def surpyval_threshold(failures, running):
    model = surpyval_model(failures, running, offset=True)
    return (model.gamma, model.beta, model.alpha), model.quantile_cb(0.01)


#: Each gives (threshold, shape, scale), and 95% limits for B1.
THRESHOLDS = {"reliability": reliability_threshold, "surpyval": surpyval_threshold}


def reliability_defective(failures, running, time):
    """It has no limits for the reliability."""
    model = Fit_Weibull_DS(failures, running, **QUIET)
    return (model.DS, model.beta, model.alpha), (model.DS_lower, model.DS_upper, np.nan, np.nan)


def surpyval_defective(failures, running, time):
    model = surpyval_model(failures, running, lfp=True)
    limits = np.append(model.param_cb("lfp_p"), model.cb([time], on="sf"))
    return (model.lfp_p, model.beta, model.alpha), limits


#: Each gives (fraction, shape, scale), and 95% limits for the fraction and for the reliability.
DEFECTIVES = {"reliability": reliability_defective, "surpyval": surpyval_defective}
