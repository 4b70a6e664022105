"""The page: a place for the data, the table with its roles, the settings, and the answers."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from html import escape

import ipywidgets as widgets

from ..analysis import Answers
from ..core.notes import Note, note_of
from ..reading import Preview
from ..reports import markup, sections
from . import controls
from .controls import IN_THE_TABLE, QUESTIONS, READING, Control, button, message, refill, row
from .session import ROLES, SAMPLES, Outcome, Session, zipped
from .transfer import Transfer

#: So much of the table is shown. Each column's menu takes time to draw.
ROWS_SHOWN, COLUMNS_SHOWN = 5, 40
#: The reader's settings that are always in view. The others appear when a doubt concerns them.
ALWAYS_SHOWN = "stopped", "failed"

_STYLE = """<style>
.wb-app { max-width: 90rem; margin: 0 auto; }
.wb-app .widget-html-content { line-height: 1.45; font-size: 14px; min-width: 0; width: 100%; }
.wb-app h1 { margin: 0; font-size: 1.5rem; }
.wb-app h2 { margin: .7rem 0 .2rem; font-size: 1.05rem; }
.wb-app p { margin: .3rem 0; }
.wb-app code { font-family: inherit; font-weight: 600; }
.wb-drop { display: block; margin: 2px; padding: 1rem; border: 2px dashed #0072b2; cursor: pointer;
  background: #f3f7fa; color: #1c2128; font-size: 14px; }
.wb-drop input { display: block; margin-top: .4rem; }
.wb-column div { overflow: hidden; white-space: nowrap; text-overflow: ellipsis;
  border-bottom: 1px solid #e4e8ec; }
.wb-answers tr { border-bottom: 1px solid #e4e8ec; }
</style>"""
_WELCOME = (
    "<h1>wbcore</h1><p>Weibull limits that hold their level, from your own life data. Nothing "
    "leaves this computer.</p>"
)


def _heading(words: str) -> widgets.HTML:
    return widgets.HTML(f"<h2>{words}</h2>")


class Page:
    """The widgets of one visitor. Every change goes through :meth:`change`, which redraws them."""

    def __init__(self) -> None:
        self.session, self.outcome = Session(), Outcome(None, None, None)
        self._drawing = False
        self._report: dict[str, bytes] = {}
        self._table_shown: object = None

        self.transfer = Transfer(partial(self.change, self.session.take))
        self.trouble = widgets.HTML()
        self.table = widgets.HBox(layout={"overflow": "auto"})
        self.table_notes, self.uses, self.use_notes = widgets.VBox(), widgets.VBox(), widgets.VBox()
        self.controls = {
            name: Control(name, setting, partial(self._setting_changed, name))
            for name, setting in (QUESTIONS | READING).items()
        }
        self.all_options = widgets.Checkbox(
            description="Show all the options for reading", indent=False
        )
        self.all_options.observe(lambda _: self._show_or_hide_options(), "value")
        self.answers, self.report = widgets.HTML().add_class("wb-results"), widgets.HTML()
        self.actions = row(
            [
                button("Download the report", partial(self._guarded, self._download), primary=True),
                button("Read the whole report", partial(self._guarded, self._read)),
            ]
        )
        self.work = self._workspace()
        self.work.layout.display = "none"
        top = widgets.HTML(markup.STYLE + _STYLE + _WELCOME)
        self.widget = widgets.VBox([top, self._sources(), self.trouble, self.work]).add_class(
            "wb-app"
        )

    def _sources(self) -> widgets.Widget:
        pasted = widgets.Textarea(
            placeholder="Or paste cells from a spreadsheet, with their headers"
        )
        pasted.layout.width, pasted.layout.height = "auto", "3.7rem"
        use_pasted = button(
            "Use these cells", lambda: self.change(self.session.paste, pasted.value)
        )
        samples = [
            button(words, partial(self.change, self.session.take_sample, words))
            for words in SAMPLES
        ]
        half = {"flex": "1 1 24rem"}
        return widgets.VBox(
            [
                row(
                    [
                        widgets.VBox([self.transfer], layout=half),
                        widgets.VBox([pasted, use_pasted], layout=half),
                    ]
                ),
                row([widgets.Label("Or try a sample file:"), *samples]),
            ]
        )

    def _workspace(self) -> widgets.Widget:
        settings = [
            _heading("The questions"),
            self.uses,
            self.use_notes,
            *(self.controls[name].box for name in QUESTIONS),
            _heading("How the file is read"),
            *(self.controls[name].box for name in READING),
            self.all_options,
        ]
        results = [_heading("The answers"), self.answers, self.actions, self.report]
        self.about_the_table = widgets.HTML()
        columns = [
            widgets.VBox(settings, layout={"flex": "1 1 22rem", "margin": "0 1rem 0 0"}),
            widgets.VBox(results, layout={"flex": "4 1 36rem"}),
        ]
        return widgets.VBox([self.about_the_table, self.table, self.table_notes, row(columns)])

    # What the user does.

    def change(self, action: Callable[..., None], *arguments: object) -> None:
        """Change the session, analyse the file again, and show the outcome."""

        def change_and_draw() -> None:
            action(*arguments)
            # If the work fails, the answers to the old settings must not stay in view.
            self.outcome, self._report, self.report.value = Outcome(None, None, None), {}, ""
            self.answers.value = "<p>Working…</p>"
            try:
                self.outcome = self.session.run()
            finally:
                self._draw()

        if not self._drawing:  # or a widget that is being redrawn would pass for the user
            self._guarded(change_and_draw)

    def _guarded(self, action: Callable[[], None]) -> None:
        """A widget swallows an error in silence, so any error is shown here."""
        self.trouble.value = ""
        try:
            action()
        except ValueError as error:
            self.trouble.value = message(note_of(error), refusal=True)
        except Exception as error:
            template = "wbcore has failed, by a fault of its own ({kind}: {error})"
            fault = Note("fault", template, kind=type(error).__name__, error=str(error))
            self.trouble.value = message(fault, refusal=True)

    def _setting_changed(self, name: str, value: object) -> None:
        typed = isinstance(self.controls[name].input, widgets.Text)
        self.change(self.session.type_in if typed else self.session.set, name, value)

    def _files(self) -> dict[str, bytes]:
        if not self._report and self.outcome.answers is not None:
            self._report = self.session.report(self.outcome.answers)
        return self._report

    def _page_name(self) -> str:
        return next(name for name in self._files() if name.endswith("-report.html"))

    def _download(self) -> None:
        name = self._page_name().removesuffix(".html") + ".zip"
        self.transfer.download(name, zipped(self._files()))

    def _read(self) -> None:
        page = escape(self._files()[self._page_name()].decode())
        size = "width: 100%; height: 85vh; border: 1px solid #d8dee4"
        self.report.value = (
            f'<iframe title="The report" sandbox srcdoc="{page}" style="{size}"></iframe>'
        )

    # What the page shows.

    def _draw(self) -> None:
        self._drawing = True
        try:
            table, answers = self.outcome.table, self.outcome.answers
            self.work.layout.display = "flex"
            self.actions.layout.display = "none" if answers is None else "flex"
            self.answers.value = "<p>Working…</p>" if answers else self._no_answers()
            for name, control in self.controls.items():
                control.show(self.session.settings.get(name), table and table.recipe.get(name))
            self._draw_table(table)
            self._draw_notes()
            self._show_or_hide_options()
            if answers is not None:
                self.answers.value = _answers_as_html(answers)
        finally:
            self._drawing = False

    def _no_answers(self) -> str:
        refusal = self.outcome.refusal
        return "" if refusal is None else message(refusal, refusal=True)

    def _draw_table(self, table: Preview | None) -> None:
        name = escape(self.session.path.name if self.session.path else "")
        self.about_the_table.value = f"<h2>{name}: the first rows, and the role of each column</h2>"
        handles = table.handles[:COLUMNS_SHOWN] if table else []
        given = [self.session.role_of(handle) for handle in handles]
        shown = table and (table.names, table.rows[:ROWS_SHOWN], table.roles, given)
        if shown == self._table_shown:  # a box that is being typed in then keeps the cursor
            return
        self._table_shown, columns, uses = shown, [], []
        has_stress = any(role.startswith("stress") for role in given)
        for place, (handle, role) in enumerate(zip(handles, given, strict=True)):
            if table is not None:
                menu = self._menu(handle, role, table.roles[place])
                cells = [cells[place] for cells in table.rows[:ROWS_SHOWN]]
                columns.append(controls.column(table.names[place], cells, menu))
            if has_stress and role.startswith(("stress", "group")):
                uses.append(self._use_box(handle))
        refill(self.table, columns)
        refill(self.uses, uses)

    def _menu(self, handle: str | int, given: str, detected: str) -> widgets.Dropdown:
        found = "automatic" if given else f"automatic: {detected or 'not used'}"
        choices = [(found, ""), *((role.replace(":", ", "), role) for role in ROLES)]
        menu = widgets.Dropdown(options=choices, value=given, layout={"width": "auto"})
        menu.observe(lambda new: self.change(self.session.give_role, handle, new.new), "value")
        return menu.add_class("wb-role")

    def _use_box(self, handle: str | int) -> widgets.Text:
        given = (
            one for one in self.session.settings.get("use", ()) if one.startswith(f"{handle}=")
        )
        box = widgets.Text(
            next(given, "").removeprefix(f"{handle}="),
            description=f"In use: {handle}",
            continuous_update=False,
            style={"description_width": "8.5rem"},
            layout={"width": "auto"},
        )
        box.observe(lambda new: self.change(self.session.use, handle, new.new.strip()), "value")
        return box.add_class("wb-use")

    def _draw_notes(self) -> None:
        """Put each doubt, and any refusal, under the first control that would settle it."""
        places = {name: control.notes for name, control in self.controls.items()}
        places |= dict.fromkeys(IN_THE_TABLE, self.table_notes) | {"use": self.use_notes}
        answers, refusal = self.outcome.answers, self.outcome.refusal
        contents: dict[widgets.Box, list[widgets.Widget]] = defaultdict(list)
        for note in [refusal] if refusal else answers.warnings if answers else []:
            named = [name for option in note.options for name in option.settings if name in places]
            if named:
                offers = [
                    button(
                        controls.in_words(option), partial(self.change, self.session.accept, option)
                    )
                    for option in note.options
                    if option.complete
                ]
                contents[places[named[0]]] += [
                    widgets.HTML(message(note, note is refusal)),
                    row(offers),
                ]
        for place in set(places.values()):
            refill(place, contents[place])

    def _show_or_hide_options(self) -> None:
        answers, refusal = self.outcome.answers, self.outcome.refusal
        notes = [refusal] if refusal else answers.warnings if answers else []
        wanted = {name for note in notes for option in note.options for name in option.settings}
        wanted |= {*ALWAYS_SHOWN, *self.session.settings}
        if self.outcome.table and len(self.outcome.table.sheets) > 1:
            wanted.add("sheet")
        for name in READING:
            in_view = self.all_options.value or name in wanted
            self.controls[name].box.layout.display = "flex" if in_view else "none"


def _answers_as_html(answers: Answers) -> str:
    """The first screen of the report, with the forecasts and the lesser cautions after it."""
    decisive = "".join(message(note) for note in answers.decisive)
    cautions = "".join(message(note) for note in answers.warnings[len(answers.decisive) :])
    forecasts = (
        markup.answers_table(answers.forecasts, answers.told())
        if answers.forecasts and not sections.leading_forecasts(answers)
        else ""
    )
    return sections.first_screen(answers, decisive) + forecasts + cautions


def show() -> widgets.Widget:
    """A new page. Voilà serves it, and it works in any notebook too."""
    return Page().widget
