"""The ways of training: a protocol from start to end, or one tool."""

from neurotrain.clinic.protocol import Protocol
from neurotrain.i18n import _
from neurotrain.recording.profile import Wiring
from neurotrain.recording.records import RunRecord
from neurotrain.session.achievements import Achievements, achievements
from neurotrain.session.settings import ToolSettings
from neurotrain.session.tools import Tool, find_tool
from neurotrain.ui.app import App
from neurotrain.ui.launcher.breaks import RatingScreen, RestScreen
from neurotrain.ui.launcher.how_to import HowToScreen
from neurotrain.ui.launcher.preparing import calibrated, check_source, connect, stop_for_pain
from neurotrain.ui.launcher.run_screen import RunScreen
from neurotrain.ui.launcher.summaries import RunSummary, SessionSummary, number
from neurotrain.ui.screen import Steps


def follow_protocol(app: App, wiring: Wiring, protocol: Protocol, records: list[RunRecord]) -> Steps:
    """Today's session, from where it was interrupted if it was. Each run's record is added to `records`.

    Returns whether to quit, as a hands-free session does when it is over or cannot go on.
    """
    ending = None
    if (yield from connect(app, wiring, protocol)):
        assert app.training is not None
        app.training.start_session(protocol)
        if not app.unattended and app.training.resume():
            records += app.training.results()
            app.tell(_("Welcome back. We go on from where you left off."))
        if all(find_tool(step.tool).control == "none" for step in protocol.steps) or (yield from calibrated(app)):
            ending = yield from _exercises(app, protocol, records)
    if ending is None or app.training is None:
        return app.hands_free and not app.attended
    training = app.training
    training.end_session(ending)
    effort = RatingScreen(
        app, "effort-rating", _("How hard was that?"), _("0: no effort at all"), _("10: the most I can do")
    )
    training.record.effort_rating = yield effort
    training.save_session()
    training.record.pain_rating = yield RatingScreen(
        app, "pain-rating", _("Did it hurt?"), _("0: no pain"), _("10: the worst pain")
    )
    training.save_session()
    return (yield SessionSummary(app, records, _achievements(app), protocol.days_per_week, ending)) == "quit"


def play_freely(app: App, wiring: Wiring, protocol: Protocol, tool: Tool, settings: ToolSettings) -> Steps:
    """One tool, as often as the player likes, with the protocol's calibration and decoder. Returns the settings."""
    if tool.control == "states":
        protocol = protocol.model_copy(
            update={"calibration": protocol.calibration.model_copy(update={"procedure": "full"})}
        )
    if not (yield from ready(app, wiring, protocol, calibrate=tool.control != "none")):
        return settings
    how_to = HowToScreen(app, tool, settings)
    chosen = yield how_to
    while chosen:
        record, _wish, summary = yield from _play(app, tool, chosen, None)
        if record.ending == "pain":
            yield from stop_for_pain(app)
        if summary is None or record.ending == "pain" or (yield summary) != "again":
            break
    return how_to.settings


def ready(app: App, wiring: Wiring, protocol: Protocol, *, calibrate: bool = True, afresh: bool = False) -> Steps:
    """Returns whether there is a sitting outside any protocol, calibrated if that was asked for."""
    if not (yield from connect(app, wiring, protocol)):
        return False
    assert app.training is not None
    app.training.continue_freely(protocol)
    return not calibrate or (yield from calibrated(app, afresh=afresh))


def _exercises(app: App, protocol: Protocol, records: list[RunRecord]) -> Steps:
    """Returns how the session ended, or None if it is to stay open."""
    training, runs = app.training, protocol.runs()
    assert training is not None
    for position in range(training.record.steps_done, len(runs)):
        index, step = runs[position]
        tool, settings = find_tool(step.tool), step.tool_settings()
        where = _("Exercise {number} of {count}").format(number=position + 1, count=len(runs))
        if not (yield HowToScreen(app, tool, settings, where, prescribed=True)):
            return "stopped" if records else None
        record, wish, summary = yield from _play(app, tool, settings, index)
        records += [record] if record.duration_s else []
        if wish == "leave":
            return None
        if wish == "stop" or record.ending == "fatigue":
            return record.ending if record.ending in ("pain", "fatigue") else "stopped"
        training.record.steps_done = position + 1
        training.save_session()
        if summary:
            yield summary
        if position + 1 == len(runs):
            break
        if sum(number(each, "active_s") or 0 for each in records) >= 60 * protocol.stop.max_minutes:
            return "time"
        if step.rest_s:
            answer = yield RestScreen(app, step.rest_s, _(find_tool(runs[position + 1][1].tool).title))
            if answer != "go_on":
                return answer or "stopped"
    return "completed"


def _play(app: App, tool: Tool, settings: ToolSettings, step: int | None) -> Steps:
    """Returns the record, the player's wish, and the summary to show if there is anything to sum up."""
    training = app.training
    assert training is not None
    before, view = _achievements(app), tool.make_view()
    screen = RunScreen(app, training.play(tool, settings, step), _(tool.title), view, in_session=step is not None)
    record = yield screen
    check_source(app)
    if record.ending == "error":
        if step is not None:  # Resuming must not run into the same fault again.
            training.record.steps_done += 1
            training.save_session()
        raise RuntimeError(f"The tool {tool.name} failed; see above")
    app.achievements = before.including(record)
    worth_showing = tool.control != "none" and record.duration_s
    summary = (
        RunSummary(app, tool, record, before.beaten_by(record), in_session=step is not None) if worth_showing else None
    )
    return record, screen.wish, summary


def _achievements(app: App) -> Achievements:
    if app.achievements is None:
        app.achievements = achievements(app.dataset, app.participant, simulated=app.simulated)
    return app.achievements
