import pygame
import pytest

from neurotrain.clinic.bundle import pack_new_sessions
from neurotrain.home import exchange_folder
from neurotrain.recording.dataset import Dataset
from neurotrain.ui import records_screen
from neurotrain.ui.records_screen import RecordsScreen
from support.clinic import read_csv
from support.ui import click, make_app, press, type_text, wait_for


def records(folder, **comfort):
    app = make_app(folder, **comfort)
    app.push(RecordsScreen(app))
    return app


@pytest.fixture(autouse=True)
def opened(monkeypatch):
    paths = []
    monkeypatch.setattr(records_screen, "open_with_system", lambda _app, path: paths.append(path))
    return paths


def outcome(app):
    screen = wait_for(app, "outcome", 2)
    app.draw()
    assert not app.canvas.clipped
    return " ".join([screen.title, *(text for _icon, text in screen.lines)])


def drop(app, path):
    click(app, "Import")
    pygame.event.post(pygame.Event(pygame.DROPFILE, file=str(path)))


@pytest.mark.parametrize("comfort", [{}, {"language": "es", "large_text": True}])
def test_all_of_its_text_fits(tmp_path, comfort):
    app = records(tmp_path, **comfort)
    app.draw()
    assert len(app.canvas.targets) == 8 and not app.canvas.clipped


def test_the_report_is_written_and_opened(played, opened):
    app = records(played.root)
    click(app, "Progress report")
    assert opened[0].name in outcome(app)
    assert "Progress of P01" in opened[0].read_text(encoding="utf-8")


def test_the_table_asks_about_simulated_runs(played):
    app = records(played.root)
    click(app, "Trial table")
    click(app, "Include them")
    assert "Runs in the table: 2" in outcome(app)
    assert len(read_csv(min(exchange_folder().glob("*.csv")))) == 2


def test_verify_names_what_is_missing(played):
    next(played.root.rglob("*pong*emg.bdf")).unlink()
    app = records(played.root)
    click(app, "Verify")
    assert "1 record failed" in outcome(app) and "emg.bdf is missing" in outcome(app)


@pytest.mark.parametrize(
    ("button", "choice"), [("Pack sessions", "New sessions"), ("Export participant", "Everything")]
)
def test_a_packed_file_is_imported_once_it_is_confirmed(played, tmp_path, button, choice):
    home = records(played.root)
    click(home, button)
    click(home, choice)
    (path,) = exchange_folder().glob("*.zip")
    assert path.name in outcome(home)
    app = records(tmp_path / "clinic")
    drop(app, path)
    assert "2 new sessions" in outcome(app) and not app.dataset.sessions("P01")
    click(app, "Import")
    assert outcome(app).startswith("Imported") and len(app.dataset.sessions("P01")) == 2


def test_a_refused_file_is_explained_and_the_screen_stays(played, tmp_path):
    path = pack_new_sessions(played, "P01", tmp_path)
    path.write_bytes(path.read_bytes()[:-40])
    app = records(tmp_path / "clinic")
    drop(app, path)
    assert "damaged or incomplete" in outcome(app)
    click(app, "Done")
    assert app.screen.name == "records"


def test_erasing_needs_the_code_and_forgets_the_participant(played):
    app = records(played.root)
    click(app, "Erase participant")
    type_text(app, "P0")
    press(app, pygame.K_RETURN)
    assert app.screen.problem and played.sessions("P01")
    type_text(app, "1")
    press(app, pygame.K_RETURN)
    assert "has been erased" in outcome(app)
    click(app, "Done")
    assert (app.participant, len(app.stack), app.remembered().participants) == ("", 1, {})
    assert Dataset(played.root).participants() == []
