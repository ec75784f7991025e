"""The singer, their takes of the melody and their progress, and what can be done with the take on show."""

from collections.abc import Callable
from functools import partial

import pyqtgraph as pg
from PyQt6.QtWidgets import QMenu, QWidget

from realtime_masp.practice.records import SPEAKING
from realtime_masp.practice.review import Review
from realtime_masp.practice.takes import is_listed, progress_of, take_row, title_of
from realtime_masp.practice.workflow import filing
from realtime_masp.practice.workflow.machine import Workflow
from realtime_masp.practice.workflow.reviewing import Reviewing, ReviewingSpeech
from realtime_masp.practice.workflow.states import Speaking
from realtime_masp.storage.text import printable
from realtime_masp.ui.shell.sources import ask_for_file
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, literal
from realtime_masp.ui.widgets.dialogs import ask_for_name, ask_save_path, confirm
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.widgets.layout import column, row
from realtime_masp.ui.widgets.plot import Axis, Plot
from realtime_masp.ui.widgets.table import Row, Table

UNNAMED = "My takes"
ROOMY_PX = 560


class Progress(Plot):
    """The share in tune of one take after another."""

    def __init__(self, context: Context) -> None:
        left = Axis("left", lambda *_: [(0, "0"), (100, "100 %")], width_em=4)
        super().__init__(context, "Progress", "The share in tune of each whole take, oldest first", axes={"left": left})
        self.plotItem.hideAxis("bottom")
        self.setFixedHeight(76)
        self.curve = pg.PlotDataItem(symbol="o", symbolPen=None, antialias=True)
        self.addItem(self.curve)

    def show_shares(self, shares: list[float]) -> None:
        ink, zoom, percents = self.context.theme.good, self.context.zoom, [100 * share for share in shares]
        self.curve.setData(percents, pen=pg.mkPen(ink, width=1.6 * zoom), symbolBrush=ink, symbolSize=6 * zoom)
        self.setRange(xRange=(-0.2, len(shares) - 0.8), yRange=(-12, 112), padding=0)
        text = f"From {percents[0]:.0f} to {percents[-1]:.0f} % in {len(shares)} takes, best {max(percents):.0f} %"
        self.set_title(text)
        self.setAccessibleDescription(text)


class TakesPanel(QWidget):
    def __init__(self, context: Context, workflow: Workflow) -> None:
        super().__init__()
        self._context, self._workflow = context, workflow
        self.singer = Choice("Singer", "Choose whose takes and range these are", [], self._choose_singer, key="U")
        self.progress, self._has_progress = Progress(context), False
        tip = "The singer's takes of this melody. A click opens one"
        self.takes = Table("Takes", tip, lambda at: workflow.open_take(workflow.takes[at][0]), "E")
        self.save = Button(
            "Save results", "Save a page to send, or speech's figures as CSV", self._save, key="Ctrl+Shift+S"
        )
        tip = "Compare, rename or delete this take, or put it in a list"
        self.more = Button("This take  ▾", tip, self._open_menu, key="C").named("This take")
        self.menu = QMenu(self)
        bind_key(self.more, "F2", "Rename this take", self._on_review(self._rename))
        bind_key(self.more, "Del", "Delete this take", self._on_review(self._delete))
        self.singer.setMinimumWidth(80)
        self.setLayout(column(row((self.singer, 1), self.more, self.save), (self.takes, 1), self.progress))

    def show_state(self) -> None:
        workflow, singers, review = self._workflow, self._workflow.singers, self._review
        commands: list[tuple[str, object]] = [("New singer…", self._add_singer)]
        if singers.name:
            commands += [("Rename this singer…", self._rename_singer), ("Remove this singer…", self._remove_singer)]
        self.singer.set_options([(UNNAMED, ""), *((name, name) for name in singers.names), *commands])
        self.singer.show_value(singers.name)

        rows, band_cents = [], self._context.config.practice.in_tune_cents
        for path, record in workflow.takes:
            _, share, sung, how = take_row(record, band_cents)
            rows.append(Row((f"{title_of(path, record)[:18]}  ", share, f"{sung}  {how}".strip())))
        is_speech = workflow.choice.what == SPEAKING
        self.takes.show_rows(rows, ("Take", "In band", "Median") if is_speech else ("Take", "In tune", "Sung"))
        self.takes.select(at for at, (path, _) in enumerate(workflow.takes) if review and path == review.path)
        shares = progress_of(workflow.takes)
        self._has_progress = len(shares) > 1
        self.fit_progress()
        if self._has_progress:
            self.progress.show_shares(shares)
        self.more.setVisible(review is not None)
        self.save.setVisible(review is not None or is_speech)
        self.save.setText("Save CSV…" if self._is_speech else "Send…")

    def fit_progress(self) -> None:
        """In a low window the room is the tables'."""
        window = self.window()
        self.progress.setVisible(
            self._has_progress and bool(window and window.height() > ROOMY_PX * self._context.zoom)
        )

    @property
    def _review(self) -> Review | None:
        return self._workflow.state.review if isinstance(self._workflow.state, Reviewing) else None

    @property
    def _is_speech(self) -> bool:
        return isinstance(self._workflow.state, Speaking | ReviewingSpeech)

    def _on_review(self, action: Callable[[Review], object]) -> Callable[[], object]:
        return lambda: self._review and action(self._review)

    def _choose_singer(self, chosen: str | Callable[[], object]) -> None:
        self._context.attempt(chosen if callable(chosen) else partial(filing.choose_singer, self._workflow, chosen))
        self.show_state()

    def _add_singer(self) -> None:
        ask_for_name(self, "New singer", "", partial(filing.add_singer, self._workflow))

    def _rename_singer(self) -> None:
        ask_for_name(
            self, "Rename the singer", self._workflow.singers.name, partial(filing.rename_singer, self._workflow)
        )

    def _remove_singer(self) -> None:
        text = f"Forget {self._workflow.singers.name} and their range? Their takes are kept, under that name."
        if confirm(self, text):
            filing.remove_singer(self._workflow)

    def _open_menu(self) -> None:
        workflow, review = self._workflow, self._review
        if review is None:
            return
        self.menu.clear()
        for old in self.menu.findChildren(QMenu):
            old.deleteLater()
        if not self._is_speech and (others := self.menu.addMenu("Compare with")):
            for path, record in (each for each in workflow.takes if each[0] != review.path):
                text = f"{title_of(path, record)}   {take_row(record, 0)[1]}"
                others.addAction(literal(text), partial(workflow.compare, path))
            others.addAction("A file…", self._compare_with_file)
            if workflow.state.scene.other is not None:
                others.addAction("Nothing", partial(workflow.compare, None))
        is_in_list = review.is_filed and is_listed(review.path)
        names = [name for name in ("", *workflow.singers.names) if not is_in_list or name != review.singer]
        if names and (lists := self.menu.addMenu("Move to" if is_in_list else "Add to")):
            for name in names:
                lists.addAction(literal(name or UNNAMED), partial(filing.give_take, workflow, review, name))
        self.menu.addAction("Rename…\tF2", partial(self._rename, review))
        self.menu.addAction("Delete…\tDel", partial(self._delete, review))
        self.more.pop_up(self.menu)

    def _compare_with_file(self) -> None:
        if path := ask_for_file(self):
            self._workflow.compare(path)

    def _rename(self, review: Review) -> None:
        ask_for_name(self, "Rename the take", review.path.stem, partial(filing.rename_take, self._workflow, review))

    def _delete(self, review: Review) -> None:
        if confirm(self, f"Delete {printable(str(review.path))}? That cannot be undone."):
            self._context.attempt(partial(filing.delete_take, self._workflow, review))

    def _save(self) -> None:
        """Never under the name of the take's own table."""
        stem = self._review.path.stem if self._review else "speaking"
        name = f"{stem}-figures.csv" if self._is_speech else f"{stem}.html"
        if path := ask_save_path(self, "Save the results", name):
            self._context.attempt(partial(filing.save_results, self._workflow, path))
