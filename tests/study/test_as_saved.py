"""A study and its tables as people type and save them give what the clean ones do."""

import pytest
from pytest import approx, mark

import fea
from fea.study.sweeps.plan import load_plan

CLEAN = """title = "Männän varsi"
[part]
kind = "notched-bar"
notch = "groove"
diameter = 50.8
root_diameter = 40
radius = 2.5
[materials]
bar = { name = "S355", yield_strength = 300 }
[steps.Pull]
torque = 1500000
[steps.rest]
[fatigue]
cycle = ["Pull", "rest"]
"""
TYPED = """Title = "Männän varsi"
[PART]
Kind = "Notched Bar"
Notch = "Groove"
Diameter = "2 in"
ROOT_DIAMETER = "0,04 m"
radius = "2,5mm"
[Materials]
Bar = { Name = "s355", Yield_Strength = "300 N/mm2" }
[Steps.Pull]
Torque = "1,5 kNm"
[Steps.rest]
[Fatigue]
Cycle = ["pull", "REST"]
"""


@mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_study_and_its_files_in_any_encoding_case_and_folder(tmp_path, encoding):
    (folder := tmp_path / "Työ 試験").mkdir()
    (tmp_path / "clean.toml").write_text(CLEAN, "utf-8")
    for name, text in {
        "typed.toml": TYPED,
        "cases.csv": "Säteet\n\nPart.Radius;Materials.Bar.Yield_Strength\nin;psi\n0,1;43511,3\n;\n",
        "loads.csv": "Koe 1\n\nAika;TORQUE\ns;kNm\n0;0\n\n0,5;1,5\n1;0\n",
    }.items():
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    typed = folder / "typed.toml"
    assert fea.load_study(typed).resolved == fea.load_study(tmp_path / "clean.toml").resolved
    case = load_plan(typed, {"sweep.cases": "cases.csv"}).study(1).resolved
    assert (case["part"]["radius"], case["materials"]["bar"]["yield_strength"]) == approx((2.54, 300), rel=1e-5)
    history = fea.load_study(typed, {"fatigue.history": "loads.csv", "part.Radius": 3}).history
    assert history.channels["torque"].tolist() == [0, 1.5e6, 0]


def test_one_key_in_two_spellings_is_refused(tmp_path):
    (tmp_path / "twice.toml").write_text(CLEAN.replace("radius = 2.5", "radius = 2.5\nRadius = 3"), "utf-8")
    with pytest.raises(fea.InputError, match=r"part\.Radius = 3: unknown key"):
        fea.load_study(tmp_path / "twice.toml")
