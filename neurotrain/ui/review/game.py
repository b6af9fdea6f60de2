"""A recorded game, played again from its signal and drawn by the tool's own view."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from neurotrain.decoding.control import TICKS_PER_SECOND
from neurotrain.errors import NeurotrainError
from neurotrain.i18n import N_, _
from neurotrain.recording.dataset import RunFiles
from neurotrain.recording.records import RunRecord
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.plots import effort_bars
from neurotrain.ui.review.timeline import Player, Timeline, within_a_frame
from neurotrain.ui.view import Live, View, muscle_names
from neurotrain.ui.widgets import badge, meter, notice

if TYPE_CHECKING:
    from neurotrain.session.monitor import Monitor
    from neurotrain.session.replay import Replay

_PICTURE = Box(48, 112, 1184, 472)
_EFFORT = Box(140, 590, 1000, 34)
_TICKS_AT_ONCE = 50


def recorded_run(path: Path) -> tuple[RunFiles, RunRecord] | None:
    """The files and the result of the run that a file in a dataset belongs to, if it is a tool's."""
    for root in path.absolute().parents[3:5]:
        if "_run-" in path.name and (root / "derivatives" / "neurotrain").is_dir():
            files = RunFiles.of(root, path)
            if files.derived("result.json").is_file():
                return files, RunRecord.load(files.derived("result.json"))
    return None


class GamePage(Player):
    """A replay only goes forward, so going back starts another and catches up over a few frames."""

    title, icon = N_("Replay"), "play"

    def __init__(self, files: RunFiles, record: RunRecord, timeline: Timeline, gaps: Sequence[float]):
        super().__init__(timeline, gaps, (0.25, 0.5, 1.0, 2.0, 4.0, 8.0))
        self._files, self._record = files, record
        self.replay: Replay | None = None
        self._view: View[Any] | None = None
        self._monitor: Monitor | None = None
        self._behind = self._over = False
        self.problem = ""

    def _restart(self) -> "Replay":
        # They load scipy.signal, which takes longer than opening an hour of signal.
        from neurotrain.session.monitor import Monitor
        from neurotrain.session.replay import Replay

        replay = Replay(self._files, self._record)
        if replay.tool.rules_version != self._record.rules_version:
            raise NeurotrainError(_("This game's rules have changed since it was played, so it cannot be shown again."))
        self.close()
        self._view, self._over = replay.tool.make_view(), False
        self._monitor = Monitor(self._record.tap) if self._record.tap else None
        return replay

    def close(self) -> None:
        if self._view:
            self._view.close()

    def update(self, seconds: float) -> None:
        if self.problem:
            return
        if not self._behind:
            super().update(seconds)
        due = int(self.timeline.position * TICKS_PER_SECOND + 1e-6)
        try:
            if self.replay is None or due < self.replay.ticks:
                self.replay = self._restart()
        except NeurotrainError as error:
            self.problem = str(error)
            return
        for _more in within_a_frame():
            if self._over or self.replay.ticks >= due:
                break
            played = self.replay.advance(min(_TICKS_AT_ONCE, due - self.replay.ticks))
            self._over = not played
            for samples in played:
                assert self._monitor is not None
                self._monitor.add(samples)
        self._behind = not self._over and self.replay.ticks < due

    def draw(self, canvas: Canvas) -> None:
        replay, theme = self.replay, canvas.theme
        if self.problem:
            notice(canvas, Box(190, 280, 900, 130), self.problem, "warning", elide=True)
            return
        if replay and self._view:
            names = muscle_names(self._record.tap, replay.calibration)
            with canvas.clip(_PICTURE):
                self._view.draw(
                    canvas.miniature(_PICTURE, STAGE), replay.scene(), Live(names, replay.control, self._monitor)
                )
            if replay.control:
                effort_bars(canvas, _EFFORT, replay.control.effort, names)
            if replay.paused:
                badge(canvas, 700, 140, _("Paused"), theme.warn)
            if self._behind:
                share = replay.ticks / TICKS_PER_SECOND / max(0.01, self.timeline.position)
                meter(canvas, Box(540, 626, 200, 6), share, theme.accent)
        self.draw_transport(canvas)
