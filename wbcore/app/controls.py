"""The app's controls: one for each setting, each with a place for the doubts that it settles."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

import ipywidgets as widgets

from ..analysis.checks import FAMILY_NAMES
from ..core.notes import Note, Option, Placeholder
from ..reading import OPTIONS
from ..reports import markup
from .session import ROLES


class Setting(NamedTuple):
    """How a keyword of ``wb.analyze`` is offered."""

    label: str
    hint: str = ""
    choices: Sequence[tuple[str, object]] = ()  #: words and values; the first is the default
    switch: bool = False


QUESTIONS = {
    "require": Setting("Requirement", "B10=500; R1000=0.95; mean=2000"),
    "level": Setting("Confidence", choices=[(f"{p}%", p / 100) for p in (95, 90, 80, 99)]),
    "side": Setting(
        "Limits",
        choices=[("two-sided", "both"), ("lower bound", "lower"), ("upper bound", "upper")],
    ),
    "b_lives": Setting("B-lives", "10"),
    "missions": Setting("Reliability at", "one time or several"),
    "age": Setting("Age of a used unit", "for its remaining life"),
    "horizon": Setting("Forecast over", "a further time"),
    "warranty": Setting("Warranty ends at", "an age"),
    "family": Setting("Family", choices=[(words, name) for name, words in FAMILY_NAMES.items()]),
    "shape": Setting("Known shape", "estimated"),
    "threshold": Setting("Threshold", "fit a failure-free period", switch=True),
    "defective": Setting("Defective fraction", "only some units can fail", switch=True),
}
#: These are set in the menus over the table's columns.
IN_THE_TABLE = {role.partition(":")[0] for role in ROLES}
READING = {
    name: Setting(
        name.replace("_", " ").capitalize(),
        about.help,
        [("automatic", None), *((one, one) for one in about.choices)] if about.choices else (),
        switch=not about.placeholder,
    )
    for name, about in OPTIONS.items()
    if name not in {*IN_THE_TABLE, "use", "as_given", "unconfirmed"}
}


def in_words(option: Option) -> str:
    """An option as the page's controls name it, such as "Stopped: failure"."""
    parts = []
    for name, value in option.settings.items():
        known = QUESTIONS.get(name) or READING.get(name)
        label = known.label if known else {"use": "In use"}.get(name, name.capitalize())
        to_fill_in = value is True or isinstance(value, Placeholder) or not option.complete
        parts.append(label if to_fill_in else f"{label}: {as_typed(value)}")
    return " and ".join(parts)


def as_typed(value: object) -> str:
    """A setting as it would be typed into its box."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}={as_typed(one)}" for key, one in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(as_typed, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def message(note: Note, refusal: bool = False) -> str:
    """A doubt or a refusal as HTML."""
    text = markup.text(note, spelt=in_words)
    if refusal:
        return (
            f'<div class="wb-verdict wb-contradicted" role="alert"><b>No answer:</b> {text}</div>'
        )
    return f'<div class="wb-warning"><b>Warning.</b> {text}</div>'


def button(words: str, action: Callable[[], None], primary: bool = False) -> widgets.Button:
    """A button as wide as its words."""
    made = widgets.Button(
        description=words, tooltip=words, button_style="primary" if primary else ""
    )
    made.layout.width, made.layout.max_width = "auto", "100%"
    made.on_click(lambda _: action())
    return made


def row(children: Iterable[widgets.Widget]) -> widgets.HBox:
    """Widgets side by side, which wrap on a narrow screen."""
    return widgets.HBox(list(children), layout={"flex_flow": "row wrap"})


def refill(box: widgets.Box, children: Iterable[widgets.Widget]) -> None:
    """Give a box new children, and free the old ones."""
    old, box.children = list(box.children), list(children)
    while old:
        child = old.pop()
        old += getattr(child, "children", ())
        child.close()


class Control:
    """The input for one setting, with the notes that it would settle under it."""

    def __init__(self, name: str, setting: Setting, changed: Callable[[object], None]) -> None:
        self.setting = setting
        if setting.switch:
            self.input = widgets.Checkbox()
        elif setting.choices:
            self.input = widgets.Dropdown(options=setting.choices)
        else:
            self.input = widgets.Text(placeholder=setting.hint, continuous_update=False)
        self.input.description, self.input.tooltip = setting.label, setting.hint
        self.input.style.description_width, self.input.layout.width = "8.5rem", "auto"
        self.input.observe(lambda change: changed(change.new), "value")
        self.notes = widgets.VBox()
        self.box = widgets.VBox([self.input, self.notes]).add_class(f"wb-{name}")

    def show(self, given: object, detected: object) -> None:
        """Show what the user has set, and otherwise what wbcore has detected."""
        choices = list(self.setting.choices)
        if self.setting.switch:
            self.input.value = bool(given)
        elif choices:
            if detected is not None and given is None:
                choices[0] = f"automatic: {as_typed(detected)}", None
            if given is not None and given not in [value for _, value in choices]:
                choices.append((as_typed(given), given))
            if tuple(choices) != tuple(self.input.options):
                self.input.options = choices
            self.input.index = 0 if given is None else [value for _, value in choices].index(given)
        else:
            self.input.value = "" if given is None else as_typed(given)
            found = f"automatic: {as_typed(detected)}"
            self.input.placeholder = self.setting.hint if detected in (None, []) else found


def column(name: str, cells: Sequence[str], menu: widgets.Dropdown) -> widgets.VBox:
    """One column of the table, under the menu of its role."""
    lines = "".join(f"<div>{escape(cell) or '&nbsp;'}</div>" for cell in cells)
    html = f'<div class="wb-column"><div><b>{escape(name) or "&nbsp;"}</b></div>{lines}</div>'
    return widgets.VBox([menu, widgets.HTML(html)], layout={"flex": "0 0 10.5rem"})
