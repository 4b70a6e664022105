"""Many simulated life tests and their intervals for B10, under sliders, for the classroom."""

from collections.abc import Sequence

import ipywidgets as widgets
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ..core.checks import one_of, positive, whole
from ..core.designs import Type2
from ..core.distribution import Distribution
from ..fits.single import fit
from . import show

METHODS = {
    "wald": "Wald",
    "naive": "Naive",
    "aan": "Adjusted naive",
    "likelihood": "Likelihood ratio",
    "conditional": "Conditional (exact)",
}
B10 = 100.0  #: the true B10 life in hours, whatever the shape
_VIEW = 1.0, 3000.0
_LOOKS = {"Holds the truth": "0.72", "Promises too much life": "C1", "Promises too little": "C0"}


def picture(
    units: int = 10,
    failures: int = 5,
    shape: float = 2.0,
    methods: Sequence[str] = ("wald", "conditional"),
    tests: int = 200,
    seed: int = 0,
) -> Figure:
    """The 95% interval of each simulated test by each method, in the order of the estimates."""
    design = Type2(units, whole("failures", failures, 3))
    truth = Distribution(shape, B10 / (-np.log(0.9)) ** (1 / positive("shape", shape)))
    if not methods:
        raise ValueError(f"methods is empty, but must name some of {show.listed(METHODS)}")
    fits = fit(design.draw(truth, whole("tests", tests, 2), np.random.default_rng(seed)).sample)
    order, height = np.argsort(fits.value("quantile", 0.1)), np.arange(1, tests + 1)
    fig, grid = show.subplots(1, len(methods), (9, 4.4), sharey=True, squeeze=False)
    fig.set_layout_engine(None)  # fixed margins halve the time of a redraw
    fig.subplots_adjust(left=0.04, right=0.98, bottom=0.12, top=0.8, wspace=0.12)
    for ax, method in zip(grid[0], methods, strict=True):
        name = METHODS[one_of("method", method, METHODS)]
        found = fits.interval("quantile", 0.1, method=method)
        low, high = (np.clip(np.asarray(end)[order], *_VIEW) for end in (found.low, found.high))
        over, under = low > B10, high < B10
        for own, (label, colour) in zip((~over & ~under, over, under), _LOOKS.items(), strict=True):
            ax.hlines(height[own], low[own], high[own], colour, lw=1.1, label=label)
        ax.axvline(B10, color="black", lw=1)
        ax.set(xscale="log", xlim=_VIEW, ylim=(0, tests + 1), yticks=[])
        ax.set_xticks([10, 100, 1000], ["10", "100", "1,000"])
        ax.minorticks_off()
        ax.set_title(f"{name}\n{over.mean():.1%} high, {under.mean():.1%} low")
    grid[0, 0].set_ylabel(f"{tests} tests, by their estimate")
    fig.supxlabel("95% interval for B10, in hours. The truth is 100", fontsize=9.5)
    fig.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper center", ncols=3)
    return fig


class Explorer:
    """Sliders and check boxes, above a :func:`picture` that follows them."""

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed
        late = {"continuous_update": False}  # redraw when a slider is let go
        self.units = widgets.IntSlider(10, min=3, max=100, description="Units", **late)
        self.failures = widgets.IntSlider(5, min=3, max=10, description="Failures", **late)
        self.shape = widgets.FloatSlider(2, min=0.5, max=6, step=0.25, description="Shape", **late)
        self.methods = {
            method: widgets.Checkbox(
                method in ("wald", "conditional"),
                description=name,
                indent=False,
                layout={"width": "auto", "margin": "0 1.5em 0 0"},
            )
            for method, name in METHODS.items()
        }
        self.again = widgets.Button(description="New tests")
        self.image = widgets.Image(format="png", layout={"max_width": "900px"})
        self.message = widgets.Label()
        for control in self.units, self.failures, self.shape, *self.methods.values():
            control.observe(lambda change: self.redraw(), "value")
        self.again.on_click(lambda button: self._new_tests())
        self.redraw()

    def _new_tests(self) -> None:
        self.seed += 1
        self.redraw()

    def redraw(self) -> None:
        self.failures.max = self.units.value
        chosen = [method for method, box in self.methods.items() if box.value]
        self.message.value = "" if chosen else "Tick at least one method."
        self.image.layout.visibility = "visible" if chosen else "hidden"
        if chosen:
            settings = self.units.value, self.failures.value, self.shape.value
            self.image.value = show.png(picture(*settings, chosen, seed=self.seed), dpi=100)

    def _ipython_display_(self) -> None:
        """Show the controls, with words in their place where no kernel is running."""
        wrap = {"flex_flow": "row wrap", "align_items": "center"}
        sliders = widgets.HBox([self.units, self.failures, self.shape], layout=wrap)
        choices = widgets.HBox([*self.methods.values(), self.again], layout=wrap)
        view = widgets.VBox([sliders, choices, self.message, self.image])._repr_mimebundle_()
        words = "*The sliders appear here when this notebook is run in JupyterLab.*"
        display(view | {"text/plain": "(sliders)", "text/markdown": words}, raw=True)
