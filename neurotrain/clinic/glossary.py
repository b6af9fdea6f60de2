"""The unit and meaning of each built-in measure, for the data dictionary.

A key is a measure's name, with `{}` for a muscle's number, or `tool.name` where tools mean different things by it.
"""

_SHARE, _SPEED, _HEIGHT, _SIGNAL = "0 to 1", "court widths/s", "share of court height", "see `unit`"

MEASURES: dict[str, tuple[str, str]] = {
    "attempts": ("", "Scored tries, warm-up included. In Myo-Pong, balls that reached the player's wall."),
    "successes": ("", "Attempts that succeeded."),
    "success_rate": (_SHARE, "Successes / attempts."),
    "success_rate_low": (_SHARE, "The lower end of the success rate's Wilson 95% interval."),
    "success_rate_high": (_SHARE, "The upper end of the success rate's Wilson 95% interval."),
    "error_rate": (_SHARE, "1 minus the success rate."),
    "active_s": ("s", "Time in play, without pauses or gaps."),
    "contractions": ("", "Distinct rises of effort during play, summed over the muscles."),
    "muscle{}_median_frequency_hz": ("Hz", "Muscle {}: the fitted median frequency at the start of its activity."),
    "muscle{}_frequency_slope_hz_per_s": (
        "Hz/s",
        "Muscle {}: myoelectric fatigue, the slope of median frequency over active stretches. Negative is tiring.",
    ),
    "muscle{}_frequency_slope_se": ("Hz/s", "Muscle {}: the standard error of that slope."),
    # Myo-Pong
    "fatigue_time_s": (
        "s",
        "At fixed difficulty, active play from the end of the warm-up until the error rate rose for good. "
        "If it never did, the time played.",
    ),
    "fatigue_reached": ("", "False means that fatigue_time_s is right-censored: only a lower bound."),
    "adaptive": ("", "Difficulty followed the player, which steers the success rate toward a target."),
    "ball_speed": (_SPEED, "The mean over attempts."),
    "paddle_length": (_HEIGHT, "The mean over attempts."),
    "admissible_speed": (_SPEED, "Speed test: the highest ball speed with the error rate within the limit."),
    "precision_control": (_HEIGHT, "Precision test: the shortest paddle with the error rate within the limit."),
    "limit_found": ("", "A step of the test was failed. If false, the player's limit may lie beyond the result."),
    "final_difficulty": (_SHARE, "Where the adaptive pace ended, from the therapist's easiest to their hardest."),
    "best_rally": ("", "The most returns in a row."),
    "left_points": ("", "The left side's points in a game."),
    "right_points": ("", "The right side's points in a game."),
    # Navigator and arm
    "states": ("", "The calibrated states, rest included."),
    "circles_moved": ("", "The states' circles were moved from their calibrated places."),
    "time_to_target_s": ("s", "The mean time to arrive in the target, over successful trials."),
    "navigator.overshoots": ("", "Times that the target was left or passed."),
    "arm.overshoots": ("", "Times that a joint left its target."),
    "overshoots_per_target": ("", "Overshoots / attempts."),
    "path_efficiency": (_SHARE, "The shortest path / the path taken, averaged over successful trials."),
    "throughput_bits_per_s": (
        "bit/s",
        "Fitts's index of difficulty / time to target, averaged over successful trials.",
    ),
    "co_contraction": (_SHARE, "The lesser muscle's effort / the greater's, each summed over the trials."),
    "joints_driven": ("", "The joints that the player's states could move."),
    "completion_rate": (_SHARE, "The share of trials that were completed."),
    "completion_time_s": ("s", "The mean over completed trials."),
    "drops": ("", "Carrying trials in which the ball was dropped."),
    # Keyboard
    "selections": ("", "Keys and suggestions chosen."),
    "selection_method": ("", "How keys were chosen."),
    "characters": ("", "Characters in the copied text."),
    "phrases_completed": ("", "Phrases copied exactly."),
    "words_per_minute": ("words/min", "Correct characters / 5, a minute."),
    "total_error_rate": (_SHARE, "Wrong and erased characters / all that were entered."),
    "uncorrected_error_rate": (_SHARE, "Wrong characters left in the text / all that were entered."),
    "selections_per_character": ("", "Selections / characters in the copied text."),
    # Trapezoid
    "unit": ("", "The unit of this run's maximum, offset and rms_error."),
    "maximum": (_SIGNAL, "The maximum contraction that the path is scaled to."),
    "second_maximum": (_SIGNAL, "The same for the second channel."),
    "maximum_over_strong": ("", "The maximum / the calibrated strong effort."),
    "maximum_source": ("", "Where the maximum came from."),
    "maximum_saturated": ("", "The maximum was at the top of the range, so the true one may be higher."),
    "offset": (_SIGNAL, "The resting level that was subtracted."),
    "second_offset": (_SIGNAL, "The same for the second channel."),
    "rms_error": (_SIGNAL, "The root-mean-square distance from the path."),
    "rms_error_percent": ("% of maximum", "The root-mean-square distance from the path."),
    "time_in_band": (_SHARE, "The share of the path that was spent within its band."),
    "plateau_time_in_band": (_SHARE, "The share of the plateaus that was spent within the band."),
    "steadiness_cv_percent": ("%", "The coefficient of variation on the plateaus, after settling."),
    "lag_s": ("s", "The delay at which the path best matches what was done. Positive is late."),
    "endurance_s": ("s", "How long a hold to exhaustion lasted."),
    "exhausted": ("", "The hold ended by exhaustion. If false, endurance_s is right-censored."),
}
