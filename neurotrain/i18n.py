"""Translation. Catalogues are `assets/locale/<language>/*.po`, one an area, compiled when first used."""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from neurotrain.resources import asset

LANGUAGES = {"en": "English", "es": "Español"}
_language = "en"
_english = ContextVar("english", default=False)


def set_language(code: str) -> None:
    """Use this language from now on."""
    global _language
    _language = code if code in LANGUAGES else "en"


def language() -> str:
    """The code of the language in use."""
    return "en" if _english.get() else _language


@contextmanager
def in_english() -> Iterator[None]:
    """For text that is stored, which must not depend on who was at the screen."""
    token = _english.set(True)
    try:
        yield
    finally:
        _english.reset(token)


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    if code == "en":
        return gettext.NullTranslations()
    import polib

    merged = polib.POFile()
    merged.metadata = {"Content-Type": "text/plain; charset=UTF-8"}
    for path in sorted(asset("locale", code).glob("*.po")):
        merged.extend(polib.pofile(str(path), encoding="utf-8"))
    return gettext.GNUTranslations(io.BytesIO(merged.to_binary()))


def _(message: str) -> str:
    """Translate now."""
    return _catalogue(language()).gettext(message) if message else message


def ngettext(singular: str, plural: str, count: int) -> str:
    """Translate a message that depends on a count."""
    return _catalogue(language()).ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Mark a constant for translation; whoever shows it calls `_`."""
    return message
