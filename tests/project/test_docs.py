import os
import re
import runpy
import tomllib

import pytest

from support import ROOT, run_process
from support.sessions import short_protocol

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_the_worked_example_adds_a_tool_and_a_device(tmp_path):
    package = tmp_path / "site" / "balloon-1.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: balloon\nVersion: 1\n")
    groups = tomllib.loads(blocks("architecture.md", "toml")[0])["project"]["entry-points"]
    lines = [f"[{group}]\n{name} = {value}\n" for group, entries in groups.items() for name, value in entries.items()]
    (package / "entry_points.txt").write_text("".join(lines))
    for name, code in zip(("balloon", "balloon_view"), blocks("architecture.md", "python"), strict=True):
        (package.parent / f"{name}.py").write_text(code)
    protocol = short_protocol(tmp_path, '[[steps]]\ntool = "balloon"\nsettings = { duration_s = 12 }\n')
    options = {"env": {**os.environ, "PYTHONPATH": str(package.parent)}}
    for source in ("sim", "bursts"):
        arguments = (
            "--source",
            source,
            "--protocol",
            protocol,
            "--data",
            tmp_path / "d",
            "--screenshots",
            tmp_path / "s",
        )
        done = run_process("demo", "--headless", *arguments, **options)
        assert "balloon: success rate 100.0% (3 of 3)" in done.stdout, done.stderr
    assert run_process("verify", "--data", tmp_path / "d", **options).returncode == 0


def test_the_example_protocol_loads():
    from neurotrain.clinic.protocol_files import parse_protocol

    assert [step.tool for step in parse_protocol(blocks("therapists.md", "toml")[0], ROOT).steps] == [
        "navigator",
        "pong",
    ]


def test_the_settings_page_is_current():
    assert runpy.run_path(ROOT / "docs" / "make_settings.py")["page"]() == (ROOT / "docs" / "settings.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
