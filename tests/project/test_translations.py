import re
from collections import Counter

from neurotrain.i18n import _, in_english, ngettext, set_language
from support.messages import catalogue_entries, marked_messages


def fields(text):
    return set(re.findall(r"\{[^}]*\}", text))


def test_spanish_has_every_message_once_and_no_others():
    counts, marked = Counter(entry.msgid for entry in catalogue_entries("es")), marked_messages()
    assert sorted(marked.keys() - counts.keys()) == []
    assert sorted(counts.keys() - marked.keys()) == []
    assert [message for message, count in counts.items() if count > 1] == []


def test_translations_keep_their_fields():
    for entry in catalogue_entries("es"):
        assert entry.translated(), entry.msgid
        assert fields(entry.msgstr or entry.msgstr_plural[1]) == fields(entry.msgid_plural or entry.msgid), entry.msgid


def test_the_language_can_be_switched():
    set_language("es")
    assert (_("Back"), ngettext("and {count} more", "and {count} more", 2)) == ("Atrás", "y {count} más")
    with in_english():
        assert _("Back") == "Back"
