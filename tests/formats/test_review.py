from datetime import datetime

import numpy as np
import pygame
import pytest

from neurotrain import read_recording
from neurotrain.devices.base import ChannelInfo, Group
from neurotrain.recording.bdf import BdfWriter
from neurotrain.ui.review import ReviewScreen
from neurotrain.ui.review.peaks import Peaks
from neurotrain.ui.review.signal import PLOT
from support.formats import otb_plus, rows
from support.sessions import play, sitting
from support.ui import click, labels, make_app, press, type_text


@pytest.fixture(scope="module")
def tones(tmp_path_factory):
    """Ten channels for 10 s, with a gap at 7 s. Channel n is 100 uV at 80 + 10 n Hz from 4 s on."""
    time = np.arange(10_000)[:, None] / 1000
    values = 100 * np.sin(2 * np.pi * (80 + 10 * np.arange(10)) * time) * (time >= 4)
    path = tmp_path_factory.mktemp("tones") / "tones.csv"
    header = "time," + ",".join(f"EMG {n} (uV)" for n in range(10))
    np.savetxt(path, np.c_[time + 0.5 * (time >= 7), values], "%.3f", ",", header=header, comments="")
    return path


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """Electrode 30 is active in the first second, and electrode 50 in the next."""
    counts = np.random.default_rng(0).integers(-20, 20, (4096, 65))
    counts[:2048, 29] *= 50
    counts[2048:, 49] *= 50
    return otb_plus(tmp_path_factory.mktemp("grid") / "grid.otb+", counts)


@pytest.fixture(scope="module")
def game(tmp_path_factory):
    folder = tmp_path_factory.mktemp("game")
    with sitting(folder) as training:
        record = play(training, "pong", duration_s=20).saved.result()
    return next(folder.rglob("*task-pong*.bdf")), record


def review(folder, path, **options):
    app = make_app(folder / "data", **options)
    app.push(screen := ReviewScreen(app, path))
    app.turn()
    return app, screen


def drag(app, screen, start, stop, lane=0):
    y = PLOT.y + (lane + 0.5) * PLOT.height / len(screen.page.shown)
    for kind, seconds in ((pygame.MOUSEBUTTONDOWN, start), (pygame.MOUSEMOTION, stop), (pygame.MOUSEBUTTONUP, stop)):
        position = app.canvas.pixel((screen.timeline.x(PLOT, seconds), y))
        pygame.event.post(pygame.Event(kind, pos=position, button=pygame.BUTTON_LEFT))
    app.turn()


def test_a_dragged_stretch_is_measured(tmp_path, tones):
    app, screen = review(tmp_path, tones)
    drag(app, screen, 6.5, 4.5, lane=2)
    result = screen.page.measures.channel_job.future.result().channels[0]
    assert screen.timeline.selection == pytest.approx((4.5, 6.5))
    assert (result.name, result.median_frequency_hz) == ("EMG 2", pytest.approx(100, abs=1))
    assert ("RMS", "70.7 µV") in screen.page.measures.rows(result)
    click(app, "Zoom to it")
    assert (screen.timeline.start, screen.timeline.span) == pytest.approx((4.5, 2))
    click(app, "Show all")
    assert screen.timeline.span == 10


def test_the_wheel_zooms_about_the_pointer(tmp_path, tones):
    app, screen = review(tmp_path, tones)
    pygame.event.post(pygame.Event(pygame.MOUSEMOTION, pos=PLOT.at(0.25, 0.5)))
    pygame.event.post(pygame.Event(pygame.MOUSEWHEEL, x=0, y=4))
    app.turn()
    assert (screen.timeline.span, screen.timeline.seconds(PLOT, PLOT.at(0.25, 0)[0])) == pytest.approx((2.5, 2.5))


def test_the_keyboard_scrolls_chooses_a_channel_and_measures(tmp_path, tones):
    app, screen = review(tmp_path, tones)
    screen.timeline.show(0, 2)
    for key in (pygame.K_END, pygame.K_RIGHT, pygame.K_LEFT, pygame.K_PAGEUP, pygame.K_RETURN):
        press(app, key)
    assert (screen.timeline.selection, screen.page.shown) == ((7.75, 9.75), [8, 9])
    assert screen.page.measures.channel_job.future.result().channels[0].name == "EMG 9"
    press(app, pygame.K_ESCAPE)
    assert screen not in app.stack


def test_a_gap_is_drawn_where_it_is_and_can_be_stepped_to(tmp_path, tones):
    app, screen = review(tmp_path, tones)
    screen.timeline.show(0, 1)
    click(app, "Events", 0.9)
    assert screen.timeline.start == pytest.approx(6.5)
    assert app.surface.get_at((round(PLOT.centre[0]), round(PLOT.y - 2)))[:3] == app.theme.warn


@pytest.mark.parametrize("span", [400, 60, 0.5])
def test_one_odd_sample_shows_at_every_zoom(tmp_path, span):
    counts = np.zeros((400_000, 1), np.int32)
    counts[200_123], counts[200_200] = 900, -700
    writer = BdfWriter(tmp_path / "a.bdf", [Group(1000, (ChannelInfo("EMG"),))], datetime(2026, 1, 5))
    writer.append([counts])
    writer.close()
    peaks, view = Peaks(read_recording(tmp_path / "a.bdf"), [0]), (200 - span / 2, 200 + span / 2, 700)
    while peaks.work(*view) < 1:
        pass
    ((times, low, high),) = peaks.outlines(*view)
    assert (high.max(), low.min(), len(times) <= 1400) == (900, -700, True)
    assert times[high.argmax()] == pytest.approx(200.123, abs=span / 600)


def test_the_map_plays_the_grids_activity(tmp_path, grid):
    app, screen = review(tmp_path, grid)
    click(app, "Map")
    page, hottest = screen.page, []
    for _second in range(2):
        app.turn(0.75)
        hottest.append(page.grid.layout.flat[np.nanargmax(page.values())] + 1)
    assert hottest == [30, 50]
    click(app, "Derivation")
    click(app, "Shows")
    assert (page.values().shape, page.speed < 0.01, np.nanmin(page.values()) < 0) == ((12, 5), True, True)


def test_a_game_is_watched_again_and_can_be_rewound(tmp_path, game):
    path, record = game
    app, screen = review(tmp_path, path)
    click(app, "Replay")
    click(app, "Pause")

    def scene_at(seconds):
        screen.page.seek(seconds)
        while screen.page.replay.ticks != round(seconds * 100):
            app.turn(draw=False)
        return screen.page.replay.scene()

    early, late, again = map(scene_at, (3, 9, 3))
    assert early == again != late
    assert screen.page.replay.outcome()[0] == record.measures
    assert screen.recording.simulated
    assert screen.recording.duration == pytest.approx(record.duration_s)


def test_a_missing_rate_is_asked_for(tmp_path):
    (tmp_path / "a.txt").write_text(rows("{a}"))
    app, screen = review(tmp_path, tmp_path / "a.txt")
    type_text(app, "500")
    press(app, pygame.K_RETURN)
    assert (app.screen, screen.recording.channels[0].rate) == (screen, 500)


def test_a_file_that_cannot_be_read_says_why_and_has_a_way_back(tmp_path):
    app, screen = review(tmp_path, tmp_path / "absent.bdf")
    assert ("does not exist" in screen.problem, labels(app)) == (True, ["Back"])


@pytest.mark.parametrize(
    "text", ["1\n", "0\n" * 50, "1e300\n-1e300\n" * 9, "a,b\n" + rows("{a},{b}").replace(",-", ",\n1,")]
)
def test_odd_signals_are_drawn_and_measured(tmp_path, text):
    (tmp_path / "a.txt").write_text("fs=1000\n" + text)
    app, screen = review(tmp_path, tmp_path / "a.txt")
    for label in ("Measure", "Zoom", "Height", "Zoom"):
        click(app, label, 0.95)
    assert screen.page.measures.channel_job.future.done()


@pytest.mark.parametrize("comfort", [{}, {"language": "es", "large_text": True}])
def test_no_text_is_cut(tmp_path, tones, grid, game, comfort):
    for path in (tones, grid, game[0]):
        app, screen = review(tmp_path, path, **comfort)
        clipped = list(app.canvas.clipped)
        drag(app, screen, 0.5, 1.9)
        for page in screen.pages:
            screen.page = page
            app.turn()
            clipped += app.canvas.clipped
        assert clipped == []
