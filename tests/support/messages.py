"""Every message that the source marks for translation, and what the catalogues hold."""

import ast
import re
import tomllib

import polib

from support import ROOT


def marked_messages():
    """{message: (its plural or None, where it is)}"""
    found = {}
    for path in sorted(
        path for folder in ("neurotrain", "games", "calibration") for path in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "N_", "ngettext") and node.args:
                texts = [argument.value for argument in node.args[:2] if isinstance(argument, ast.Constant)]
                if texts and texts[0]:
                    found.setdefault(texts[0], (texts[1] if node.func.id == "ngettext" else None, path))
    for path in sorted((ROOT / "assets" / "templates").glob("*.html")):
        for literal in re.findall(r"""\b_\(\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')""", path.read_text("utf-8")):
            found.setdefault(ast.literal_eval(literal), (None, path))
    for path in sorted((ROOT / "assets" / "protocols").glob("*.toml")):
        content = tomllib.loads(path.read_text("utf-8"))
        for key in ("name", "description"):
            found.setdefault(content[key], (None, path))
    return found


def catalogue_entries(language):
    return [
        entry for path in sorted((ROOT / "assets" / "locale" / language).glob("*.po")) for entry in polib.pofile(path)
    ]
