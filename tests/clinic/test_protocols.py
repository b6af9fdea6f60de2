import codecs
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.clinic.protocol_editing import ProtocolDraft
from neurotrain.clinic.protocol_files import find_protocol, parse_protocol, protocol_paths
from neurotrain.errors import InputError
from neurotrain.recording.dataset import Dataset
from support.sessions import short_protocol

PATH = Path("plan.toml")
PLAN = """# For the left wrist.
name = "Muñeca"  # shown at home

# Warm up first.
# Two lines of advice.
[[steps]]
tool = "navigator"

# Then the game.
[[steps]]
tool = "pong"

[steps.settings]
ball_speed = 0.4  # agreed in March

# Keep it short.
[stop]
max_minutes = 8
"""


def test_the_prescribed_protocols_are_shipped_and_load():
    assert {"ladder", "daily", "one-muscle", "assessment", "tour", "fatigue"} <= protocol_paths(None).keys()
    assert len({find_protocol(name).use().sha256 for name in protocol_paths(None)}) == len(protocol_paths(None))


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_files_saved_by_notepad_load_the_same(tmp_path, mark, encoding):
    (tmp_path / "plan.toml").write_bytes(mark + PLAN.replace("\n", "\r\n").encode(encoding))
    protocol = find_protocol(str(tmp_path / "plan.toml"))
    assert protocol == parse_protocol(PLAN, PATH)
    assert protocol.name == "Muñeca"


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("ball_speed", "bal_speed", ["step 2: settings.bal_speed", "Did you mean ball_speed?"]),
        ("0.4", "40", ["step 2: settings.ball_speed cannot be 40", "from 0.1 to 3.0"]),
        ("0.4", "nan", ["settings.ball_speed cannot be nan"]),
        ("0.4", "true", ["settings.ball_speed cannot be true"]),
        ("0.4", "0,4", ["line 14", "decimals need a point"]),
        ("ball_speed = 0.4", 'mode = "gmae"', ["settings.mode", "training, game", "Did you mean game?"]),
        ("ball_speed = 0.4", "slowest = 2.0", ["step 2: settings", "slowest"]),
        ('"pong"', '"Pong"', ["step 2: tool", "Did you mean pong?"]),
        ('tool = "pong"', 'tol = "pong"', ["step 2: tol", "Did you mean tool?"]),
        ("[steps.settings]", "", ["step 2: ball_speed belongs under [steps.settings]"]),
        ("max_minutes = 8", "max_minutes = 8.5", ["stop.max_minutes", "whole number from 1 to 240"]),
        ("[stop]", "[stops]", ["stops is not a setting", "Did you mean stop?"]),
        ("[stop]\nmax_minutes = 8", "[calibration]\nstates = 6", ["calibration.states cannot be 6", "5, 7"]),
        ('name = "Muñeca"', "format_version = 2", ["newer neurotrain"]),
        (PLAN, "", ["[[steps]]"]),
    ],
)
def test_a_mistake_names_the_file_the_key_and_what_is_allowed(right, wrong, words):
    with pytest.raises(InputError) as refusal:
        parse_protocol(PLAN.replace(right, wrong), PATH)
    assert [word for word in ["plan.toml", *words] if word not in str(refusal.value)] == []


@given(st.integers(0, len(PLAN)), st.integers(0, 30), st.text('[]{}="#.\n ,steps1-', max_size=8))
def test_any_damage_gives_a_protocol_or_a_message(start, length, insert):
    try:
        draft = ProtocolDraft(PLAN[:start] + insert + PLAN[start + length :], PATH)
    except InputError as error:
        assert "plan.toml" in str(error)
    else:
        assert parse_protocol(draft.text, PATH) == draft.protocol


def test_the_hash_follows_values_and_not_wording():
    def digest(text):
        return parse_protocol(text, PATH).use().sha256

    assert digest(PLAN) == digest(PLAN.replace("Muñeca", "Other").replace("March", "May") + "rest_s = 30\n")
    assert digest(PLAN) != digest(PLAN.replace("0.4", "0.45"))


def test_editing_keeps_every_comment_with_its_step():
    draft = ProtocolDraft(PLAN, PATH)
    draft.change_step(1, "settings", draft.protocol.steps[1].tool_settings().model_copy(update={"ball_speed": 0.7}))
    draft.change_step(0, "", draft.protocol.steps[0].model_copy(update={"repetitions": 3}))
    draft.change("calibration", draft.protocol.calibration.model_copy(update={"states": 7}))
    draft.change("", draft.protocol.model_copy(update={"days_per_week": 3}))
    draft.move_step(1, 0)
    draft.add_step(1, "arm")
    order = [
        "# For the left",
        "# shown at home",
        "# Keep it short",
        "# Then the game",
        "0.7  # agreed in March",
        '"arm"',
        "# Warm up",
        "# Two lines",
        '"navigator"',
    ]
    assert sorted(order, key=draft.text.index) == order
    protocol = parse_protocol(draft.text, PATH)
    assert [(step.tool, step.repetitions) for step in protocol.steps] == [("pong", 1), ("arm", 1), ("navigator", 3)]
    assert (protocol.days_per_week, protocol.calibration.states, protocol.stop.max_minutes) == (3, 7, 8)


def test_steps_written_inline_can_be_edited():
    draft = ProtocolDraft('# Mine.\nsteps = [{ tool = "pong", settings = { reach = 0.5 } }, { tool = "arm" }]\n', PATH)
    draft.remove_step(1)
    assert draft.text.startswith("# Mine.")
    assert [step.settings for step in draft.protocol.steps] == [{"reach": 0.5}]


def test_each_run_stores_its_protocol_and_the_stop_rule_ends_the_session(tmp_path, cli):
    steps = "[stop]\nmax_minutes = 1\n"
    steps += '[[steps]]\ntool = "pong"\nrepetitions = 5\nrest_s = 0\nsettings = { duration_s = 30 }\n'
    path = short_protocol(tmp_path, steps, 'procedure = "two_step"')
    assert cli("demo", "--headless", "--protocol", path, "--data", tmp_path / "data").code == 0
    stored = [record.protocol for record in Dataset(tmp_path / "data").results("demo")]
    assert stored == [find_protocol(str(path)).use(0)] * 2
    assert stored[0].content["steps"][0]["settings"]["ball_speed"] == 0.5


def test_an_unknown_protocol_is_bad_input(tmp_path, cli):
    outcome = cli("demo", "--headless", "--protocol", "asessment", "--data", tmp_path)
    assert (outcome.code, "Did you mean assessment?" in outcome.err) == (2, True)
