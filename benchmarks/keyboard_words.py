"""Makes assets/words/{en,es}-words.txt from wordfreq's frequencies. Needs `pip install wordfreq==3.1.1`.

Other lists give other measures, so raise the keyboard's `rules_version` if they change.
"""

import re

from wordfreq import iter_wordlist

from neurotrain.resources import asset

WORDS = 15_000
SPELLING = {
    "en": re.compile(r"[ai]|[a-z]{2,}|[a-z]+'(t|s|m|d|re|ve|ll)"),
    "es": re.compile(r"[aeouy]|[a-zñáéíóúü]{2,}"),
}
# These can be spelt out like any word. They are only never offered, to a child or in front of a visitor.
NOT_OFFERED = {
    "en": r".*(fuck|shit|bitch|nigg|porn).*|(cunt|fag|faggot|slut|whore|dick|cock|ass|asshole|bastard|retard|tit)s?"
    r"|twats?|pussy|retarded|https?|www",
    "es": r"(put[ao]|mierda|coño|polla|gilipolla|pendej[ao]|verga|zorra|marica|culo|porno)s?|jod[eií].*|follar|ching.*"
    r"|cabr[oó]n(es)?|maric[oó]n(es)?|cojones|https?|www",
}
NOTICE = """\
# The commonest words of the language, in order. From wordfreq 3.1.1 by Robyn Speer, cut short and filtered.
# Licence: CC BY-SA 4.0, https://creativecommons.org/licenses/by-sa/4.0/
# README.md beside this file credits the sources, and must stay with it.
"""


def main() -> None:
    for language, spelling in SPELLING.items():
        words = [
            re.sub(r"^i(?='|$)", "I", word)
            for word in iter_wordlist(language, "small")
            if spelling.fullmatch(word) and not re.fullmatch(NOT_OFFERED[language], word)
        ]
        asset("words", f"{language}-words.txt").write_text(NOTICE + "\n".join(words[:WORDS]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
