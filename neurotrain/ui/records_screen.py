"""The therapist's records: reports, the trial table, verification, bundles and erasure."""

import re
from collections.abc import Callable
from concurrent.futures import Future
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs

from neurotrain.errors import InputError, NeurotrainError, describe_os_error
from neurotrain.home import exchange_folder
from neurotrain.i18n import _, ngettext
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Ask, Choose, Message, Option
from neurotrain.ui.files import FilePicker, open_with_system
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.screen import Screen, Steps
from neurotrain.ui.theme import HEADING, SMALL
from neurotrain.ui.widgets import Action, Pager, button_row, card, meter, notice

if TYPE_CHECKING:
    from neurotrain.ui.app import App

Progress = Callable[[float], None]
Line = tuple[str, str]
"""An icon and a sentence."""


class Working(Screen):
    """Does slow work with a progress bar, and closes with its future. Going back stops it at its next step."""

    name = "working"

    def __init__(self, app: "App", title: str, work: Callable[[Progress], Any]):
        super().__init__(app)
        self.title, self._share, self._stopping = title, 0.0, False
        self._future: Future[Any] = app.background(lambda: work(self._advance))

    def _advance(self, share: float) -> None:
        if self._stopping and share < 1:
            raise _Stopped
        self._share = share

    def back(self) -> None:
        self._stopping = True

    def on_close(self) -> None:
        self._stopping = True

    def update(self, seconds: float) -> None:
        if self._future.done():
            self.close(self._future)

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, "")
        canvas.text(_("Stopping…") if self._stopping else self.title, Box(140, 270, 1000, 60), HEADING, align="centre")
        meter(canvas, Box(340, 350, 600, 20), self._share or 0.9 - 0.9 / (1 + self.age / 4), canvas.theme.accent)


class _Stopped(Exception):
    pass


class Outcome(Screen):
    """Some sentences, a page at a time. Closes with the value of the chosen answer."""

    name = "outcome"

    def __init__(self, app: "App", title: str, lines: list[Line], answers: list[tuple[str, Any]] | None = None):
        super().__init__(app)
        self.title, self.lines, self._answers = title, lines, answers or [(_("Done"), None)]
        self._pager = Pager(4)

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, self.title)
        for place, index in zip(BODY.rows(4, 12), self._pager.visible(len(self.lines)), strict=False):
            icon, text = self.lines[index]
            notice(canvas, place, text, icon, elide=True)
        self._pager.draw(canvas, len(self.lines))
        actions = [
            Action(label, partial(self.close, value), primary=index == len(self._answers))
            for index, (label, value) in enumerate(self._answers, 1)
        ]
        button_row(canvas, actions, Box(330, 632, 902, 60))


class RecordsScreen(Screen):
    """For `app.participant`. After erasing them it closes with True, and the app has no participant."""

    name = "records"

    def draw(self, canvas: Canvas) -> None:
        code = self.app.participant
        self.header(canvas, _("Reports and data"), _("Participant {code}").format(code=code))
        own = [
            (_("Progress report"), _("One page to read or print"), "chart", _report),
            (_("Pack sessions"), _("One file to take to the clinic"), "send", _pack),
            (_("Export participant"), _("Send the protocol home, or move everything"), "person", _export),
            (_("Erase participant"), _("Remove all of their data for good"), "bin", _erase),
        ]
        shared = [
            (_("Import"), _("Take in a file from home or from the clinic"), "receive", _import),
            (_("Trial table"), _("A row for each run, with a cohort summary"), "page", _table),
            (_("Verify"), _("Recompute every score from its signal"), "tick", _verify),
        ]
        for column, caption, entries in zip(BODY.columns(2, 24), (code, _("Everyone")), (own, shared), strict=True):
            top, rest = column._replace(height=column.height + 70).cut_top(32, 6)
            canvas.text(caption, top.inset(6, 0), SMALL, canvas.theme.muted, bold=True)
            for place, (label, detail, icon, steps) in zip(rest.rows(4, 14), entries, strict=False):
                card(canvas, place, Action(label, partial(self._run, steps), icon, primary=steps is _report), detail)

    def _run(self, steps: Callable[["App"], Steps]) -> None:
        self.app.run_flow(_explained(self.app, steps(self.app)), self._leave_if_erased)

    def _leave_if_erased(self, _result: None) -> None:
        if not self.app.participant:
            self.close(True)


def _explained(app: "App", steps: Steps) -> Steps:
    """A refusal is said here, and the therapist stays on this screen."""
    try:
        yield from steps
    except _Stopped:
        return
    except (NeurotrainError, OSError) as error:
        text = describe_os_error(error) if isinstance(error, OSError) else str(error)
        yield Outcome(app, _("That could not be done"), [("warning", _short(text))])


def _short(text: str) -> str:
    """Without the folders of the paths in it, for which a screen has no room."""
    return re.sub(r"\S*[/\\](?=sub-[^/\\\s]*(?:\s|$))", "", text)


def _work(app: "App", title: str, work: Callable[[Progress], Any]) -> Steps:
    return (yield Working(app, title, work)).result()


def _saved(app: "App", title: str, lines: list[Line], path: Path) -> Steps:
    where = ("info", _("It is saved as {name}.").format(name=path.name))
    if (yield Outcome(app, title, [*lines[:1], where, *lines[1:]], [(_("Done"), None), (_("Show the folder"), True)])):
        open_with_system(app, path.parent)


# The clinic's modules load matplotlib and the like, so each is imported behind the progress bar.


def _report(app: "App") -> Steps:
    def work(_progress: Progress) -> Path:
        from neurotrain.clinic.report import write_report

        path = exchange_folder() / f"sub-{app.participant}_progress_{date.today()}.html"
        write_report(app.dataset, app.participant, path)
        return path

    path = yield from _work(app, _("Writing the report…"), work)
    open_with_system(app, path)
    yield from _saved(app, _("Progress report"), [("tick", _("The report opens in your browser."))], path)


def _table(app: "App") -> Steps:
    def work(progress: Progress, *, include_simulated: bool = False) -> Any:
        from neurotrain.clinic.table import export_table

        path = exchange_folder() / f"trial-table_{date.today()}.csv"
        return export_table(app.dataset, path, include_simulated=include_simulated, progress=progress)

    done = yield from _work(app, _("Writing the table…"), work)
    if done.simulated_left_out:
        text = _("Simulated runs left out: {count}. A trial has no use for them.").format(count=done.simulated_left_out)
        answers = [(_("Leave them out"), False), (_("Include them"), True)]
        if (yield Message(app, _("Simulated runs"), text, answers, auto_s=None)):
            done = yield from _work(app, _("Writing the table…"), partial(work, include_simulated=True))
    lines = [
        (
            "tick",
            _("Runs in the table: {count}. A data dictionary and a summary are beside it.").format(count=done.runs),
        )
    ]
    if done.edited:
        lines.append(("warning", _("Some results were edited after they were stored. Verify the records.")))
    yield from _saved(app, _("Trial table"), lines + [("warning", _short(text)) for text in done.damaged], done.table)


def _verify(app: "App") -> Steps:
    def work(progress: Progress) -> Any:
        from neurotrain.clinic.verify import verify_dataset

        return verify_dataset(app.dataset, progress=progress)

    done = yield from _work(app, _("Recomputing every run…"), work)
    message = _("Results recomputed and the same: {results}. Other recordings intact: {others}.")
    lines = [("tick", message.format(results=done.counts["verified"], others=done.counts["intact"]))]
    for finding in sorted(done.findings, key=lambda finding: not finding.failed):
        if finding.details:
            lines.append(
                ("warning" if finding.failed else "info", _short(f"{finding.name}: {' '.join(finding.details)}"))
            )
    failed = len(done.failures)
    title = ngettext("{count} record failed the check", "{count} records failed the check", failed).format(count=failed)
    yield Outcome(app, title if failed else _("Nothing was changed or lost"), lines)


def _pack(app: "App") -> Steps:
    options = [
        Option("new", _("New sessions"), _("Those not packed before"), "send"),
        Option("all", _("All sessions"), _("If an earlier file was lost"), "again"),
    ]
    if not (choice := (yield Choose(app, _("Pack sessions"), "", options, columns=1))):
        return

    def work(progress: Progress) -> Path | None:
        from neurotrain.clinic.bundle import pack_new_sessions

        folder = exchange_folder()
        return pack_new_sessions(app.dataset, app.participant, folder, everything=choice == "all", progress=progress)

    if path := (yield from _work(app, _("Packing…"), work)):
        yield from _saved(app, _("Pack sessions"), [("tick", _("Take or send this file to the clinic."))], path)
    else:
        yield Message(app, _("Nothing to pack"), _("No session is waiting to be sent."), auto_s=None)


def _export(app: "App") -> Steps:
    options = [
        Option("protocol", _("Protocol only"), _("A small file that assigns it at home"), "sliders"),
        Option("all", _("Everything"), _("Settings, protocol and every session"), "folder"),
    ]
    if not (choice := (yield Choose(app, _("Export participant"), "", options, columns=1))):
        return

    def work(progress: Progress) -> Path:
        from neurotrain.clinic.bundle import export_participant

        folder = exchange_folder()
        return export_participant(
            app.dataset, app.participant, folder, with_sessions=choice == "all", progress=progress
        )

    path = yield from _work(app, _("Packing…"), work)
    lines = [("tick", _("On the other computer, open “Reports and data” and import this file."))]
    yield from _saved(app, _("Export participant"), lines, path)


def _import(app: "App") -> Steps:
    downloads = platformdirs.user_downloads_path()
    if not (path := (yield FilePicker(app, _("Import"), (".zip",), downloads if downloads.is_dir() else None))):
        return

    def work(progress: Progress, *, for_real: bool = False) -> Any:
        from neurotrain.clinic.importing import import_bundle, preview_bundle

        return (import_bundle if for_real else preview_bundle)(app.dataset, path, progress)

    arrival = yield from _work(app, _("Checking the file…"), work)
    lines = [("info", arrival.summary()), *(("warning", line) for line in arrival.warnings())]
    if not arrival.changes_anything:
        yield Outcome(app, _("Nothing to import"), lines)
    elif (yield Outcome(app, _("Import this?"), lines, [(_("Cancel"), None), (_("Import"), True)])):
        arrival = yield from _work(app, _("Importing…"), partial(work, for_real=True))
        app.profile = app.dataset.profile(app.participant, app.tell)
        yield Outcome(app, _("Imported"), [("tick", arrival.summary())])


def _erase(app: "App") -> Steps:
    code = app.participant

    def confirmed(text: str) -> bool:
        if text.strip().lower() != code.lower():
            raise InputError(_("That is not the code. Nothing has been erased."))
        return True

    def work(_progress: Progress) -> list[Path]:
        from neurotrain.clinic.erasure import erase_participant

        return erase_participant(app.dataset, code)

    warning = _("Every recording and result goes, and cannot be brought back. Type {code} to go ahead.")
    if (yield Ask(app, _("Erase {code}?").format(code=code), warning.format(code=code), confirmed, most=40)):
        app.disconnect()
        copies = yield from _work(app, _("Erasing…"), work)
        app.participant = ""
        lines = [("tick", _("{code} has been erased.").format(code=code))]
        answers: list[tuple[str, Any]] = [(_("Done"), None)]
        if copies:
            message = _(
                "Files that were packed or written for them are kept: {count}. Delete those that you do not need."
            )
            lines.append(("warning", message.format(count=len(copies))))
            answers.append((_("Show the folder"), True))
        if (yield Outcome(app, _("Erase participant"), lines, answers)):
            open_with_system(app, exchange_folder())
