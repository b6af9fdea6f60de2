"""Score the decoders on the electrodes beside the best pair of each cuff, as if the sensors sat a little off.

Needs ../shared/bench and ../shared/data.
"""

import runpy
import tempfile
from pathlib import Path

import numpy as np

SHARED = Path(__file__).resolve().parents[2] / "shared"


def main():
    people = sorted((SHARED / "data" / "wrist_levels").glob("subject*.npz"))
    if not people:
        raise SystemExit(f"The recordings are not in {SHARED}.")
    bench = runpy.run_path(str(SHARED / "bench" / "score_decoder.py"))
    for shift in (1, -1):
        with tempfile.TemporaryDirectory() as folder:
            for person in people:
                with np.load(person) as data:
                    signal = data["all_channels"][:, (data["channels"] + shift) % 8]
                    np.savez(Path(folder, person.name), signal=signal, state=data["state"], trial=data["trial"])
            for name in ("tracker", "histogram"):
                print(f"{shift:+} {name}:", bench["score"](bench["product"](name), Path(folder)), flush=True)


if __name__ == "__main__":
    main()
