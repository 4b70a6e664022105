"""The audit on random designs: that it can see a fault, and that its stored figures are today's."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wbcore.studies import audit, random_designs
from wbcore.studies.random_designs import STOPPINGS, Stopping, Units


def case_of(stopping, model="one sample"):
    return audit.KINDS.index(("weibull", stopping, model))


@pytest.mark.parametrize("name", STOPPINGS)
def test_each_way_of_stopping_gives_about_the_failures_that_were_asked_for(name):
    rng = np.random.default_rng(0)
    sample = STOPPINGS[name].run(Units(rng.weibull(2, (500, 24)), failures=6), rng)
    assert np.mean(sample.failures) == approx(6, abs=0.5)


def test_an_exact_design_misses_at_its_nominal_rate():
    found = audit.run_case(0, case_of("failure, stated"), 3000, questions=["B10", "new unit"])
    for level in audit.LEVELS[:2]:
        tails = audit.tails(found, level)
        assert (abs(tails["ratio"] - 1) < 4 * tails["se"]).all()


def test_it_finds_a_rule_that_was_stated_wrongly(monkeypatch):
    late = STOPPINGS["failure, logged 0.1% late"].run
    wrong = Stopping(lambda units, rng: late(units, rng).with_stopping("time"))
    monkeypatch.setitem(STOPPINGS, "set time, stated", wrong)
    monkeypatch.setattr(random_designs, "log_uniform", lambda rng, least, most: 1.5 * least)
    assert "shape" in set(audit.over_the_aim(audit.audit(0, cases=1, reps=400))["question"])


def test_the_command_writes_its_table(tmp_path, capsys):
    audit.main(["--cases", "2", "--reps", "40", "--jobs", "1", "--out", str(tmp_path / "a.csv")])
    assert set(pd.read_csv(tmp_path / "a.csv")["case"]) == {0, 1}
    assert "two groups, one shape" in capsys.readouterr().out


@pytest.mark.parametrize("case", [0, 6, 15, 46])  # the quick ones
def test_the_stored_figures_are_those_of_todays_default(root, case):
    stored = pd.read_csv(root / "data" / "audit.csv").query("case == @case and not again")
    found = audit.run_case(stored["seed"].iloc[0], case, stored["runs"].max())
    columns = ["too_high", "too_low"]
    assert found[columns].to_numpy() == approx(stored[columns].to_numpy(), abs=0.002)


def test_the_docs_give_the_stored_figures(root):
    table = pd.read_csv(root / "data" / "audit.csv")
    text = (root / "docs" / "methods.md").read_text("utf-8")
    for model, (designs, *figures) in audit.summary(table).iterrows():
        cells = [f"{mean:.2f}, {worst:.2f}" for mean, worst in np.reshape(figures, (-1, 2))]
        assert f"| {model.capitalize()} | {designs:.0f} | {' | '.join(cells)} |" in text
    assert f"**{audit.worst(table)['ratio'].max():.2f}**" in text
