"""Drawing, privacy, saved phrases and speech."""

import shutil
import sys
import wave
from concurrent.futures import Future

import pygame
import pytest

from neurotrain.home import home_folder
from neurotrain.i18n import set_language
from neurotrain.ui.view import Live
from neurotrain_games.keyboard import TOOL, speech
from neurotrain_games.keyboard.layout import Key
from neurotrain_games.keyboard.saved import SavedPhrases
from neurotrain_games.keyboard.words import phrases_to_copy
from support.keyboard import make_rules, press, write
from support.ui import make_canvas

NAMES = ("Flexor digitorum superficialis, left", "Extensor carpi radialis, right")
PAGES = [Key("page", page) for page in ("more", "phrases", "save", "letters")]


@pytest.fixture
def spoken(monkeypatch):
    said = []
    monkeypatch.setattr(speech.Voice, "say", lambda voice, text: said.append(text) or Future())
    return said


def draw(rules, view=None, *, playing=True, owner="P01"):
    canvas = make_canvas(large_text=True)
    (view or TOOL.make_view()).draw(canvas, rules.scene(), Live(NAMES, playing=playing, owner=owner))
    assert canvas.clipped == []
    return pygame.image.tobytes(canvas.surface, "RGB")


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("selection", ["double", "dwell", "scan"])
def test_no_text_is_clipped(language, selection):
    set_language(language)
    free = make_rules(practice=True, language=language, selection=selection)
    for key in ["", "w" * 90, " and so on" * 30, *PAGES]:
        press(free, key)
        draw(free)
    draw(free, playing=False)
    task = make_rules(language=language, selection=selection, phrases=40)
    draw(task)
    press(task, "w" * 90)
    draw(task)
    write(task, task.scene().phrase)
    draw(task)


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_phrase_fits_its_line(language):
    canvas = make_canvas(large_text=True)
    assert max(canvas.text_width(phrase, 34, bold=True) for phrase in phrases_to_copy(language)) < 900


@pytest.mark.parametrize("practice", [True, False])
def test_a_replay_looks_the_same_whatever_was_written(practice, spoken):
    pictures = {True: set(), False: set()}
    for secret in ("my pin is", "zebra"):
        rules = make_rules(practice=practice)
        press(rules, secret, Key("speak"), Key("save", "0"), secret)
        pictures[False].add(draw(rules, playing=False))
        assert not spoken and not (home_folder() / "phrases").exists()
    press(rules, "!")
    assert len(pictures[False]) == 1
    assert draw(rules) not in pictures[False]


def test_a_saved_phrase_is_there_next_time_for_its_owner_only(spoken):
    rules, view = make_rules(practice=True), TOOL.make_view()
    press(rules, "call ana.", Key("speak"), Key("save", "0"))
    draw(rules, view)
    draw(rules, view)
    for owner in ("P01", "P02"):
        rules = make_rules(practice=True)
        press(rules, Key("phrase", "0"))
        draw(rules, owner=owner)
    assert spoken == ["Call ana.", "Call ana.", "Yes."]


@pytest.mark.parametrize(("content", "kept"), [("{broken", False), ('{"format_version": 99}', True)])
def test_an_unreadable_file_of_phrases_is_not_lost_and_stops_nothing(content, kept, spoken):
    path = SavedPhrases("P01", "en", print).path
    path.parent.mkdir()
    path.write_text(content)
    rules, view = make_rules(practice=True), TOOL.make_view()
    draw(rules, view)
    press(rules, "hi", Key("save", "3"), Key("phrase", "3"))
    draw(rules, view)
    assert spoken == ["Hi"]
    assert content in [each.read_text() for each in path.parent.iterdir()]
    assert (path.read_text() == content) == kept


def test_text_reaches_the_voice_as_data(tmp_path, monkeypatch):
    heard, text = tmp_path / "heard", '--help; "$(año)" ¿sí?'
    script = "import sys, pathlib; pathlib.Path(sys.argv[1]).write_bytes(sys.stdin.buffer.read())"
    monkeypatch.setattr(speech, "speech_command", lambda language: [sys.executable, "-c", script, str(heard)])
    assert speech.Voice("es").say(text).result(30)
    assert heard.read_text(encoding="utf-8") == text


@pytest.mark.parametrize("command", [None, ["no-such-voice"], [sys.executable, "-c", "raise SystemExit(1)"]])
def test_a_voice_that_fails_says_so(monkeypatch, command):
    monkeypatch.setattr(speech, "speech_command", lambda language: command)
    assert speech.Voice("en").say("hello").result(30) is False


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("espeak-ng"), reason="espeak-ng is not installed")
def test_espeak_speaks(tmp_path, monkeypatch):
    command = [*speech.speech_command("es"), "-w", str(tmp_path / "said.wav")]
    monkeypatch.setattr(speech, "speech_command", lambda language: command)
    assert speech.Voice("es").say("Buenos días, señora.").result(30)
    with wave.open(str(tmp_path / "said.wav")) as sound:
        assert 0.8 < sound.getnframes() / sound.getframerate() < 3
