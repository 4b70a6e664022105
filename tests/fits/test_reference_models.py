"""Every row of the reference answers, which come from R's survreg and a general optimiser."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb


@pytest.fixture(scope="module")
def folder(root):
    if not (path := root.parent / "shared" / "reference" / "models").is_dir():
        pytest.skip("the reference models are not at ../shared/reference/models")
    return path


def sample(rows):
    if "hours_to" in rows:
        return wb.Sample.intervals(
            rows["hours_from"], rows["hours_to"].fillna(np.inf), rows["count"]
        )
    failed = rows["mode"] != "running" if "mode" in rows else rows.get("failed")
    return wb.Sample(rows.iloc[:, 0], failed, rows.get("count"))


def of_one_life(fit, quantity, method):
    if quantity == "loglik":
        return fit.loglik
    asked = {"B10": ("quantile", 0.1), "median": ("quantile", 0.5)}.get(quantity, (quantity,))
    return fit.interval(*asked, method=method) if method else fit.value(*asked)


def of_a_test(test, quantity):
    if df := re.search(r"(\d+) df", quantity):
        assert test.df == int(df[1])
    return test.statistic if df else test.pvalue


def of_groups(rows, model, quantity, method):
    column = rows.columns[-1]
    both = wb.compare({name: sample(own) for name, own in rows.groupby(column)})
    if model.startswith("group"):
        return of_one_life(both.fits[model.split()[1]], quantity, method)
    if model == "tests":
        return of_a_test(both.test(quantity.split()[1][:-1], method="likelihood"), quantity)
    if "ratio" in quantity:
        of, to = quantity.split()[-1].split("/")
        common = model == "common shape"
        return both.ratio("quantile", 0.1, of=of, to=to, common_shape=common, method=method)
    if model == "own shapes":
        return max(x := both.ratio("shape").estimate, 1 / x)
    return of_one_life(wb.regress(sample(rows), rows[[column]]), quantity, method)


def of_stresses(rows, model, quantity, method):
    stresses, use = rows.filter(["kv", "celsius", "volts"]), re.findall(r" (\d+) ", quantity)
    if quantity.startswith("equal shapes"):
        cells = {str(key): sample(own) for key, own in rows.groupby(list(stresses))}
        return of_a_test(wb.compare(cells).test("shape", method="likelihood"), quantity)
    model = quantity.split()[4] if model == "tests" else model
    laws = {"kv": "power", "celsius": "arrhenius", "volts": "power"}
    laws = {} if model in ("linear", "interaction") else {name: laws[name] for name in stresses}
    use = dict(zip(stresses, map(float, use), strict=False))
    if model == "interaction":
        stresses = stresses.assign(product=rows["celsius"] * rows["volts"])
        use["product"] = np.prod(list(use.values()))
    fit = wb.regress(
        sample(rows), stresses, laws, "lognormal" if "lognormal" in model else "weibull"
    )
    if quantity.startswith("lack"):
        return of_a_test(fit.lack_of_fit(method="likelihood"), quantity)
    if " at " in quantity:
        return of_one_life(fit.at(use), quantity.split()[0], method)
    if quantity in ("shape", "loglik", "sigma"):
        return fit.interval("shape", method=method) if method else getattr(fit, quantity)
    name = "celsius" if quantity == "eV" else quantity.removeprefix("ln ")
    return fit.interval("coefficient", name, method=method) if method else fit.coefficients[name]


def of_modes(rows, model, quantity, method):
    system = wb.fit_modes(sample(rows), rows["mode"])
    fits = {"combined": system, "modes ignored": wb.fit(sample(rows))}
    return of_one_life(fits.get(model) or system.modes[model.split()[1]], quantity, method)


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("snubbers", of_groups), ("cable_insulation", of_groups), ("insulating_fluid", of_stresses),
        ("motorettes", of_stresses), ("ic_device", of_stresses), ("glass_capacitors", of_stresses),
        ("device_g", of_modes), ("shock_absorbers", of_modes),
    ],
)  # fmt: skip
def test_every_reference_answer(folder, name, answer):
    rows, wanted = pd.read_csv(folder / f"{name}.csv"), pd.read_csv(folder / "answers.csv")
    wanted = wanted[wanted["data"] == name].fillna({"limits": ""})
    assert len(wanted) >= 10
    for row in wanted.itertuples():
        found = answer(rows, row.model, row.quantity, row.limits)
        if row.limits:
            found = found.estimate, found.low, found.high
        expected = (row.estimate, row.low, row.high) if row.limits else row.estimate
        assert found == approx(expected, rel=2e-5), row


def test_the_exact_ratio_of_the_cable_insulations(folder):
    rows = pd.read_csv(folder / "cable_insulation.csv")
    both = wb.compare({name: sample(own) for name, own in rows.groupby("insulation")})
    ratio = both.ratio("scale", of="II", to="I", common_shape=True)
    assert ratio.exact and (ratio.low, ratio.high) == approx((1.151932, 1.331708), abs=1e-6)
