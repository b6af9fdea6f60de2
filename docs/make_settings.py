"""Writes settings.md from the models that also validate protocols and drive the editor."""

from pathlib import Path
from typing import Literal, get_args, get_origin

import tomlkit
from pydantic import BaseModel

from neurotrain.clinic.protocol import Protocol, Step
from neurotrain.clinic.protocol_files import TABLES
from neurotrain.session.settings import bound, extra
from neurotrain.session.tools import all_tools

INTRODUCTION = """# Settings

Every key of a [protocol](therapists.md#the-file). A share is a fraction: 0.3 is 30%.
This page is written by `python docs/make_settings.py`.
"""


def table(heading: str, model: type[BaseModel]) -> str:
    rows = [f"\n## {heading}\n", "| Key | Default | Values | Meaning |", "|---|---|---|---|"]
    for key, field in model.model_fields.items():
        if not field.title:
            continue
        if get_origin(field.annotation) is Literal:
            values = ", ".join(f"`{value}`" for value in get_args(field.annotation))
        elif field.annotation in (bool, str):
            values = "`true`, `false`" if field.annotation is bool else "text"
        else:
            values = f"{bound(field, 'ge'):g} to {bound(field, 'le'):g} {extra(field, 'unit') or ''}".strip()
        rows.append(
            f"| `{key}` | `{tomlkit.item(field.default).as_string()}` | {values} | {field.title}. {field.description} |"
        )
    return "\n".join(rows) + "\n"


def page() -> str:
    tables = [table("Top of the file", Protocol), *(table(f"`[{name}]`", model) for name, model in TABLES.items())]
    tools = [table(f"`[steps.settings]` of `{tool.name}`", tool.settings) for tool in all_tools().values()]
    return "".join([INTRODUCTION, *tables, table("`[[steps]]`", Step), *tools])


if __name__ == "__main__":
    Path(__file__).with_name("settings.md").write_text(page(), "utf-8")
