import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx, mark

from fea import InputError
from fea.files.columns import read_columns

VALUES = [0.0, 12.5, -3.25, 1250.75]


def column(tmp_path, data, name="Force"):
    path = tmp_path / "loads.csv"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    table = read_columns(path, lambda _: None)
    return table.numbers([table.index(name)])[0].tolist(), table.units[table.index(name)]


@mark.parametrize(
    "data",
    [
        "Time [s],Force [kN]\n0,0\n1,12.5\n2,-3.25\n3,1250.75\n",
        "\ufeffTIME;FORCE (kN)\r\n0;0\r\n1;12,5\r\n\r\n2;−3,25\r\n;\r\n3;1 250,75",
        "Väsytyskoe 3\nDate;21.12.2026\nRate;100\n\nAika;Force\ns;kN\n0;0\n0,1;12,5\n0,2;-3,25\n0,3;1.250,75\n".encode(
            "cp1252"
        ),
        "Time\tForce\tNote\n[s]\t[kN]\t\n10:00:00\t0\tstart\n10:00:01\t12.5\t\n10:00:02\t-3.25\n10:00:03\t1250.75\t\n".encode(
            "utf-16"
        ),
        'sep=,\n"Time","Force [kN]"\n0,"0"\n1,"12,5"\n2,"-3,25"\n3,"1250,75"\n',
        'Time,Force [kN]\n0,0\n1,12.5\n2,-3.25\n3,"1,250.75"\n',
        "Force [kN]\n0\n12,5\n-3,25\n1250,75\n",
        "# rig 2\n# Time Force [kN]\n  0.0   0.0\n  0.1   1.25e1\n  0.2  -3.25\n  0.3   1250.75\n",
        '"TOA5","CR1000","x"\n"TIMESTAMP","RECORD","Force"\n"TS","RN","kN"\n"","","Smp"\n'
        + "".join(f'"2024-01-01 00:00:0{row}",{row},{value}\n' for row, value in enumerate(VALUES)),
        "Unit;kN\ntime;Force\n0;0\n1;12,5\n2;-3,25\n3;1250,75\n",
        'Time;"Force\n[kN]"\n0;0\n1;12,5\n2;-3,25\n3;1250,75\n',
        "Force [kN]\n0.000\n12.500\n-3.250\n1250.750\n",
        "Time,Force [kN],\n0,0,\n1,12.5,\n2,-3.25,\n3,1250.75,\n",
        "Time;Force [kN];\n0;0;\n1;12,5;\n2;-3,25;\n3;1250,75;\n",
    ],
)
def test_files_as_people_save_them_give_the_same_numbers(tmp_path, data):
    assert column(tmp_path, data) == (approx(VALUES), "kN")


@mark.parametrize(
    "data",
    [
        "Time,Force\n#REF!,900\n1,200\n# paused\n2,300\n",
        "Time;Force;Temp\n0;900;OVER\n1;200;20\n2;300;20\n",
        "Time,Force\n0,900\n# paused\n1,200\n2,300\n",
        "Time Force\n0 900\n1 200\n2 300\n",
        "Time Force\n1 900\n2 200\n3 300\n",
    ],
)
def test_no_sample_is_dropped_or_joined_to_its_neighbour(tmp_path, data):
    assert column(tmp_path, data)[0] == [900, 200, 300]


@mark.parametrize("name", ["Force kN", "Force_kN", "Force/kN", "Force / kN", "Force in kN", "Force (kN) max"])
def test_a_unit_counts_wherever_the_heading_has_it(tmp_path, name):
    assert column(tmp_path, f"Time;{name}\n0;1\n1;2\n", name) == ([1, 2], "kN")


def test_a_torque_or_a_normal_force_is_not_taken_for_a_clock(tmp_path):
    (path := tmp_path / "loads.csv").write_text("t [s];T [Nm];N [kN];n\n0;1;2;1\n1;2;3;2\n")
    assert read_columns(path, lambda _: None).measured == [1, 2]


def test_three_fixed_decimals_are_read_with_a_warning_but_not_as_counts(tmp_path):
    (path := tmp_path / "loads.csv").write_text("Force\tcount\n250\t20.000\n200\t50.000\n")
    warnings = []
    table = read_columns(path, warnings.append)
    assert table.numbers([1])[0].tolist() == [20, 50]
    assert "20.000 is read as a decimal point" in warnings[0]
    with pytest.raises(InputError, match="decimal or a thousands"):
        table.numbers([1], counts=1)


def test_a_row_of_rarer_units_is_no_heading(tmp_path):
    assert column(tmp_path, "Force\ndaN\n300\n-300\n") == ([300, -300], "daN")


def test_a_heading_may_begin_with_a_number(tmp_path):
    assert column(tmp_path, "250 kN cell [kN]\n1\n2\n", "250 kN cell") == ([1, 2], "kN")


def test_a_file_with_no_headings_has_numbered_columns(tmp_path):
    assert column(tmp_path, "0;5\n1;7,5\n", "2") == ([5, 7.5], "")


@mark.parametrize(
    ("data", "cause"),
    [
        ("", "no rows of numbers"),
        ("Time,Force\n0,0,0\n1,12,5\n", "decimal comma"),
        ("Time,Force\n0,0\n1,12,5\n2,3\n", "line 3"),
        ("Time;Force\n0;1\n1;\n2;3\n", "line 3.*no value"),
        ("Time;Force\n0;\n1;2\n2;3\n", "line 2.*no value"),
        ("Time;Force\n0;1\n1;nan\n2;3\n", "line 3.*not a number"),
        ("Time;Force\n0;1\n1;2\n2;3\nTotal;6\n", "line 5"),
        ("Time\tForce\n0\t1,500\n1\t200\n", "decimal or a thousands"),
        ("Time;Force\n0;1.500\n1;200\n", "decimal or a thousands"),
        ("Time;Force\n0;1.5\n1;2,5\n", "mixes points and commas"),
        ("1,5\n2,5\n", "add a row of headings"),
        ("Time;Load\n0;1\n1;2\n", "unknown column"),
        ("Force\n1\n#DIV/0!\n3\n4\n", "line 3.*not a number"),
        ("Force\n#N/A\n900\n3\n", "line 2.*not a number"),
        ("Force,Time\n1,0\n#####,1\n3,2\n", "line 3.*not a number"),
        ("Time,Force\n0,5 kN\n1,2\n2,3\n", "line 2.*not a number"),
        ("Block,Force\nA,1\nB,2\nTotal,3\n", "line 4.*total"),
        ("Time\tForce\n0,1\t1.500\n0,2\t900\n", "decimal or a thousands"),
        ("Time,Force\nstart,900\n1,2.5\n2,3\n", "above line 3.*damaged sample"),
        ("Force [N]\n0\n300.000\n-250.500\n", "decimal or a thousands"),
        ("Time;Force\n0.5;5,000\n1.5;100,000\n", "decimal or a thousands"),
        ("Time;Force [kN]\ns;N\n0;1\n1;2\n", "two units, kN and N"),
        ("Block;Force\nIdle;40\n#2 press;300\nTravel;100\n", "line 3 begins with #"),
        ("Block;Force\nA;1\nB;2\nTotal cycles;3\n", "line 4.*total"),
        ("Block;Force\nA;1\nB;2\nSomme;3\n", "line 4.*total"),
        ("time,101,102\n12:00:00,1000,3\n12:00:01,900,3\n", "headings or a sample"),
        ("Force;Force\n0;1\n1;2\n", "2 columns headed"),
    ],
)
def test_what_is_damaged_or_ambiguous_is_refused(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        column(tmp_path, data)


@given(st.lists(st.sampled_from([*'0159,.;\t \n\n"-e#[]', "Force", "nan", "\0", "\r"]), max_size=40).map("".join))
def test_any_text_gives_numbers_or_a_clear_error(tmp_path_factory, text):
    with contextlib.suppress(InputError):
        values, _ = column(tmp_path_factory.getbasetemp(), text, "1")
        assert all(abs(value) < 1e15 for value in values)
