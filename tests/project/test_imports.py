"""The directions in which the parts may depend on each other."""

import ast
import subprocess
import sys

import pytest

from support import ROOT


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("files", "forbidden"),
    [
        ("neurotrain/**/*.py", ("games", "calibration", "neurotrain_games", "neurotrain_calibration", "pickle")),
        ("games/**/*.py", ("games", "calibration", "neurotrain_calibration", "pickle")),
        ("calibration/**/*.py", ("games", "calibration", "neurotrain_games", "pickle")),
        ("neurotrain/devices/**/*.py", ("pygame", "neurotrain.ui")),
        ("neurotrain/decoding/**/*.py", ("pygame", "neurotrain.ui")),
        ("games/*/rules.py", ("pygame", "neurotrain.ui", "neurotrain.devices", "pathlib", "time", "datetime", "os")),
    ],
)
def test_no_import_goes_the_wrong_way(files, forbidden):
    paths = list(ROOT.glob(files))
    prefixes = tuple(f"{name}." for name in forbidden)
    assert paths
    assert [(path.name, name) for path in paths for name in imported_by(path) if f"{name}.".startswith(prefixes)] == []


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import neurotrain.cli.main as m; m.build_app()", {"numpy", "pygame", "pydantic", "rich"}),
        ("import neurotrain.session.replay as r; r.find_tool('pong')", {"pygame", "OpenGL", "sklearn", "matplotlib"}),
        ("import neurotrain.ui.launcher.visit as v; v.find_protocol('tour')", {"scipy", "OpenGL", "matplotlib"}),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(code, heavy):
    listing = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert heavy & set(listing.split()) == set()


def test_the_public_names_are_the_promised_ones():
    import neurotrain

    assert neurotrain.__all__ == ["calibrate", "fatigue_time", "make_decoder", "read_recording"]
    assert all(callable(getattr(neurotrain, name)) for name in neurotrain.__all__)
