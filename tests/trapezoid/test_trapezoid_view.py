import pytest

from neurotrain.i18n import set_language
from neurotrain.session.rehearsal import Rehearsal
from neurotrain.ui.geometry import STAGE
from neurotrain.ui.view import Live
from neurotrain_games.trapezoid import TOOL
from support.sessions import hold
from support.trapezoid import make_rules
from support.ui import make_canvas

NAMES = ("Flexor digitorum superficialis, left forearm", "Triceps")
RUNS = [
    {"null_offset": True, "maximum_from": "measure", "channel": "both", "wave_amplitude": 0.3, "reverse": True},
    {"task": "bar", "channel": "both", "scale": "absolute", "unit": "counts", "repetitions": 12},
    {"task": "bar", "practice": True, "channel": "mean"},
    {"task": "endurance", "show_bar": False},
    {"task": "maximum", "channel": "second"},
    {"scale": "absolute", "unit": "counts", "conversion": 100, "target_value": 8000, "tolerance_value": 999},
]


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("settings", RUNS)
def test_no_text_is_clipped_and_nothing_leaves_the_stage(language, settings):
    set_language(language)
    rules, view, canvas = make_rules(**settings), TOOL.make_view(), make_canvas(large_text=True)
    for moment in range(28):
        hold(rules, 1.6, 0.4 * (moment % 9 > 0), 0.5 * (moment > 2) * ("task" not in settings))
        view.draw(canvas, rules.scene(), Live(NAMES))
    assert canvas.clipped == []
    canvas.surface.set_colorkey(canvas.theme.background)
    assert canvas.pixels(STAGE).contains(canvas.surface.get_bounding_rect())


def test_the_buttons_of_practice_send_commands():
    sent, canvas = [], make_canvas()
    live = Live(NAMES, command=lambda name, value: sent.append(name))
    TOOL.make_view().draw(canvas, make_rules(task="bar", practice=True).scene(), live)
    for target in canvas.targets:
        target.press()
    assert sent == ["zero", "maximum", "reset"]


@pytest.mark.parametrize("scale", ["relative", "absolute"])
def test_the_how_to_is_on_the_plateau_within_its_captions(scale):
    rehearsal = Rehearsal(TOOL, TOOL.carry_over(TOOL.settings(scale=scale), ()), 1, 1)
    rehearsal.advance(8)
    scene = rehearsal.scene()
    assert (scene.part, scene.side(scene.values[0])) == ("hold", 0)
