"""The manual's commands and examples, each page in an empty folder."""

import re
import shlex
from pathlib import Path

from pytest import mark

import fea
from fea.cli import main

ROOT = Path(__file__).parents[2]
PAGES = {
    "tutorials": ("pilkey 2.09, din743 2.12", "2.24", "Best: case"),
    "scripting": ("PASS", "Fatigue at the moving_eye", "270 x 70 x 12 mm"),
    "own-parts": ("{ cylinder_diameter = 30 }", "PASS"),
    "study": (),
    "sweeps": ("case 7",),
    "broken-rod": ("8 cases",),
    "python": ("pass", "1141.5"),
    "mechanisms": ("Actuator force", "Buckling", "root weld"),
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@mark.parametrize("name", PAGES)
def test_a_pages_commands_run_and_give_what_it_says(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs" / f"{name}.md"
    if name == "scripting":
        Path("link.py").write_text(blocks(page, "python")[0])
        Path("link.toml").write_text(blocks(page, "toml")[0])
        assert Path("link.py").read_text() == (ROOT / "studies/cad/link.py").read_text()
    for code in blocks(page, "python") if name == "python" else ():
        exec(code)
    for command in re.findall(r"^fea (.*)", "".join(blocks(page, "sh")), re.MULTILINE):
        if "--scheduler" not in command:  # test_processes.py starts a cluster
            assert main(shlex.split(command, comments=True)) == 0, command
    output = " ".join(capsys.readouterr().out.split())
    assert [text for text in PAGES[name] if text not in output] == []
    for study in (block for block in blocks(page, "toml") if "kind =" in block):
        Path("example.toml").write_text(study)
        assert fea.load_study("example.toml").resolved["steps"]
