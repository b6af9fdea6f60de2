"""The static tests as one HTML page."""

from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from neurotrain.decoding.control import TICK_S, level_of, muscle_of
from neurotrain.decoding.evaluation import WINDOWS_MS, Evaluation, Steps
from neurotrain.pages import SERIES_COLOURS, as_svg, chart, write_page

_LEVELS = ("rest", "weak", "medium", "strong")
_MUSCLES = ("First muscle", "Second muscle")
_DASHES = (":", "--", "-.", "-")
_PAPER_LIMIT_MS = 300


def write_evaluation(path: Path, evaluation: Evaluation, about: dict[str, Any]) -> None:
    """`about` names the participant and the calibration, and says whether it was simulated."""
    figures, states = evaluation.figures, evaluation.figures["states"]
    write_page(
        path,
        "evaluate.html",
        **about,
        **figures,
        names=[f"{_MUSCLES[muscle_of(state)]}, {_LEVELS[level_of(state)]}" if state else "Rest" for state in states],
        cross_state={name: _cross_state(steps, states) for name, steps in evaluation.decisions.items()},
        probability_chart=_probabilities(figures["probability_functions"]),
        window_chart=_windows(figures["decoders"]),
    )


def _cross_state(steps: Steps, states: list[int]) -> Markup:
    times = np.arange(steps[0].size) * TICK_S
    with chart(9.6, 2.3) as figure:
        axes = figure.subplots()
        axes.plot(times, np.repeat(states, steps.shape[2]), color="#d5dce3", linewidth=7, label="Tested")
        for half, label, dashes in zip(steps, ("Second halves", "First halves"), ("-", "--"), strict=True):
            axes.plot(times, half.ravel(), dashes, drawstyle="steps-post", linewidth=1.4, label=label)
        axes.set(xlabel="Time (s)", ylabel="State", yticks=states, xlim=(0, times[-1]))
        axes.legend(loc="upper left", ncols=3)
        return as_svg(figure)


def _probabilities(muscles: list[dict[str, Any]]) -> Markup:
    with chart(9.6, 3.0) as figure:
        for index, (axes, muscle) in enumerate(
            zip(figure.subplots(1, len(muscles), squeeze=False)[0], muscles, strict=True)
        ):
            means, spreads = np.array([(level["mean"], level["deviation"]) for level in muscle["levels"]]).T
            low = max((means + spreads).min() / 3, (means + spreads).max() / 1000)
            amplitudes = np.geomspace(low, 1.3 * (means + 2 * spreads).max(), 300)
            fits = -(((amplitudes[:, None] - means) / spreads) ** 2) / 2 - np.log(spreads)
            odds = np.exp(fits - fits.max(axis=1, keepdims=True))
            for level, chance in zip(muscle["levels"], odds.T / odds.sum(axis=1), strict=True):
                rank = level_of(level["state"])
                axes.semilogx(amplitudes, chance, _DASHES[rank], color=SERIES_COLOURS[rank], label=_LEVELS[rank])
            for boundary in muscle["boundaries"]:
                axes.axvline(boundary, color="#57534e", linewidth=0.8)
            axes.xaxis.set_major_formatter("{x:g}")
            axes.tick_params(which="minor", labelbottom=False)
            axes.set(title=_MUSCLES[index], xlabel="Amplitude of one sample", ylabel="P(level | amplitude)")
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
        return as_svg(figure)


def _windows(decoders: dict[str, Any]) -> Markup:
    with chart(9.6, 3.2) as figure:
        delay, accuracy = figure.subplots(1, 2)
        for axes, key, title in (
            (delay, "delay_ms", "Mean delay (ms)"),
            (accuracy, "accuracy_percent", "Accuracy (%)"),
        ):
            for (name, result), style in zip(decoders.items(), ("--", "o-", "-", "s-"), strict=True):
                values = np.array([row[key] for row in result.get("windows", [result] * len(WINDOWS_MS))], dtype=float)
                axes.plot(WINDOWS_MS, values, style, markersize=4, label=name)
            axes.set(xlabel="Window (ms)", ylabel=title, xticks=WINDOWS_MS)
        delay.axhline(_PAPER_LIMIT_MS, color="#57534e", linestyle=":", label=f"{_PAPER_LIMIT_MS} ms real-time limit")
        delay.set_ylim(bottom=0)
        accuracy.set_ylim(min(90, accuracy.get_ylim()[0]), 100.6)
        figure.legend(*delay.get_legend_handles_labels(), loc="outside lower center", ncols=5)
        return as_svg(figure)
