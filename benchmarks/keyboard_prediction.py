"""How many selections word prediction saves: for a typist who makes no slips, and for the simulated patient.

python benchmarks/keyboard_prediction.py [--closed-loop PHRASES] [--phrases FILE --language en]
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from neurotrain.clinic.protocol import Protocol
from neurotrain.devices.address import make_device
from neurotrain.files import decode_text
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Wiring
from neurotrain.session.engine import Engine
from neurotrain.session.rules import Setup
from neurotrain.session.training import Training
from neurotrain_games.keyboard import TOOL
from neurotrain_games.keyboard.pilot import wanted_key
from neurotrain_games.keyboard.rules import KeyboardRules
from neurotrain_games.keyboard.settings import KeyboardSettings
from neurotrain_games.keyboard.words import phrases_to_copy


def selections(phrase: str, language: str, prediction: bool) -> int:
    rules = KeyboardRules(KeyboardSettings(practice=True, language=language, prediction=prediction), Setup.ideal())
    while wanted := wanted_key(replace(rules.scene(), phrase=phrase)):
        rules.choose(wanted[1])
    return rules.scene().selections


def without_slips(phrases: list[str], language: str) -> None:
    plain, helped = (sum(selections(phrase, language, on) for phrase in phrases) for on in (False, True))
    print(
        f"{language}, {len(phrases)} phrases, no slips: {plain} -> {helped} selections, {1 - helped / plain:.1%} saved"
    )


def closed_loop(source: str, **settings: object) -> dict[str, object]:
    """One run through the signal, from a fresh calibration. The seed, and so the phrases, are always the same."""
    with tempfile.TemporaryDirectory() as folder:
        dataset, engine = Dataset(Path(folder)), Engine(make_device(source), Wiring(source=source), live=False)
        try:
            engine.start().result()
            protocol = Protocol.model_validate({"stop": {"when_tired": "continue"}})
            training = Training(dataset, dataset.add_participant("P01"), engine, protocol, seed=1)
            engine.wait(training.calibrate("two_step"))
            return dict(engine.wait(training.play(TOOL, KeyboardSettings(duration_s=7200, **settings))).measures)
        finally:
            engine.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phrases", type=Path, help="Your own phrases, one a line, of letters and spaces")
    parser.add_argument("--language", choices=["en", "es"], default="en", help="Of those phrases")
    parser.add_argument("--closed-loop", type=int, default=0, metavar="PHRASES")
    options = parser.parse_args()
    if options.phrases:
        lines = [" ".join(line.split()) for line in decode_text(options.phrases.read_bytes()).splitlines()]
        without_slips([line for line in lines if line], options.language)
        return
    for language in ("en", "es"):
        without_slips(list(phrases_to_copy(language)), language)
        if options.closed_loop:
            runs = [closed_loop("sim", language=language, phrases=options.closed_loop, prediction=on) for on in (0, 1)]
            plain, helped = (run["selections"] for run in runs)
            speeds = " -> ".join(f"{run['words_per_minute']:.1f}" for run in runs)
            print(f"  healthy patient: {plain} -> {helped} selections, {1 - helped / plain:.1%} saved; {speeds} wpm")
    if options.closed_loop:
        for source in ("sim", "sim:weak", "sim:mms"):
            for selection in ("double", "dwell", "scan"):
                run = closed_loop(source, language="en", phrases=3, selection=selection)
                print(f"{source}, {selection}: {run['words_per_minute']:.1f} wpm, {run['total_error_rate']:.0%} wrong")


if __name__ == "__main__":
    main()
