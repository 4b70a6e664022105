import pytest

from wbcore.reports import page, show


def test_a_conclusion_needs_four_standard_errors():
    assert [show.beyond(d, 1) for d in ([5, 6], [5, 3], [5, -5])] == [True, None, False]


def test_a_band_comes_from_the_monte_carlo_error():
    assert show.band(0.9, 10_000) == pytest.approx(0.012)
    assert show.at_rate([0.889, 0.911], 0.9, 10_000)
    assert show.at_rate([0.9, 0.913], 0.9, 10_000) is False
    assert [show.at_rate(share, 0.9, 200) for share in (0.9, 0.8)] == [None, False]
    assert not show.at_rate([float("nan")], 0.9, 10_000)


def test_ranges_and_lists_in_words():
    assert show.span([0.24, -0.16], "+.0%") == "−16% to +24%"
    assert show.span([1.001, 1.002], ".2f") == "1.00"
    assert [show.listed("abc"[:k]) for k in range(4)] == ["none", "a", "a and b", "a, b and c"]


@pytest.mark.parametrize("kind", ["plot", "scatter", "bar", "fill_between", "errorbar"])
def test_a_figure_digest_sees_the_data_but_not_the_last_bits(kind):
    def digest(y):
        fig, ax = show.subplots()
        getattr(ax, kind)([1, 2], [0.25, y])
        return show.digest(fig)

    assert digest(0.5) == digest(0.5 + 1e-13) == digest(0.5 - 1e-13) != digest(0.5001)


def test_a_page_folds_neighbouring_code_together_and_opens_worked_steps():
    cells = [
        {"cell_type": "code", "source": "x", "outputs": [], "metadata": {"tags": tags}}
        for tags in ([], [], ["worked"], ["worked"])
    ]
    html = page.render({"cells": cells, "metadata": {}}, "index", ["index", "yang2007"])
    assert html.count("<details>") == html.count("<details open>") == 1
    assert html.count('class="code"') == 4 and ">Yang 2007</a>" in html


def test_a_page_takes_its_title_from_the_first_heading_or_an_argument():
    cells = [{"cell_type": "markdown", "source": text} for text in ("# Seals & <rings>", "# Next")]
    notebook = {"cells": cells, "metadata": {}}
    assert "<title>Seals &amp; &lt;rings&gt;</title>" in page.render(notebook, "mine")
    assert "<title>Rev: A &lt;b&gt;</title>" in page.render(notebook, "mine", title="Rev: A <b>")


def test_a_page_passes_an_outputs_own_html_through_and_shows_no_absolute_path():
    own = "<style>.card { color: red }</style><p class='card'>Rev: A</p>"
    cell = {
        "cell_type": "code",
        "source": "data = '/home/someone/lives.csv'\nother = \"C:\\\\Users\\\\someone\\\\b.csv\"",
        "metadata": {"tags": ["injected-parameters"]},
        "outputs": [{"data": {"text/html": own}}],
    }
    html = page.render({"cells": [cell], "metadata": {}}, "mine")
    assert own in html and "lives.csv" in html and "b.csv" in html and "someone" not in html
