"""Each function is the program's command: the same keywords, the same JSON and the same files."""

import inspect
import typing
from pathlib import Path

import numpy as np
import pytest

import infsup
from infsup import _keywords, _native, _rows

STUDY = """
version = 1
[[section]]
pair = "cr"
mesh = "right"
n = [2, 4, 8]
[[section]]
command = "prove"
pair = "mini"
mesh = "right"
"""

CALLS = [
    (
        "run --pair rt0-p1 --mesh crossed,right --n 2,4,8 --zero-tol 1e-9 --upper",
        {
            "pair": "rt0-p1",
            "mesh": ["crossed", "right"],
            "n": np.array([2, 4, 8]),
            "zero_tol": 1e-9,
            "upper": True,
        },
    ),
    (
        "run --problem brinkman --mesh right --n 2 --set eps=0.1,eps=1 --space q=p1 --spectrum",
        {
            "problem": "brinkman",
            "mesh": "right",
            "n": 2,
            "set": {"eps": [0.1, 1]},
            "space": {"q": "p1"},
            "spectrum": True,
        },
    ),
    (
        "run --pair q{k}-q{k-2}d --degree 2..4 --mesh quad --n 2",
        {
            "pair": "q{k}-q{k-2}d",
            "degree": range(2, 5),
            "mesh": "quad",
            "n": 2,
            "upper": False,
            "split": None,
        },
    ),
    ("modes --pair q1-p0 --mesh quad --n 4", {"pair": "q1-p0", "mesh": "quad", "n": 4}),
    (
        "compare --pair q1-q1 --stab bp:0.1..1:3 --with q2-q1 --mesh quad --n 4",
        {"pair": "q1-q1", "stab": "bp:0.1..1:3", "with_": "q2-q1", "mesh": "quad", "n": 4},
    ),
    (
        "solve --pair mini --mesh right --n 2,4 --exact y^2,-x^3,x*y",
        {"pair": "mini", "mesh": "right", "n": (2, 4), "exact": ["y^2", "-x^3", "x*y"]},
    ),
    ("solve --pair rt0-p1 --mesh crossed --n 2,4", {"pair": "rt0-p1", "mesh": "crossed", "n": [2, 4]}),
    ("matrices --a A.mtx --b B.mtx --m M.mtx", {"a": "A.mtx", "b": Path("B.mtx"), "m": "M.mtx"}),
    ("fourier --pair q1-p0 --mesh quad --theta -1,2", {"pair": "q1-p0", "mesh": "quad", "theta": [-1, 2]}),
    (
        "fourier --pair q1-q1 --mesh quad --stab bp:0.1..1:3",
        {"pair": "q1-q1", "mesh": "quad", "stab": "bp:0.1..1:3"},
    ),
    ("atlas --pair mini --mesh right", {"pair": "mini", "mesh": "right"}),
    ("prove --pair mini --mesh right", {"pair": "mini", "mesh": "right"}),
    ("patches --pair mini --mesh right --n 3", {"pair": "mini", "mesh": "right", "n": 3}),
]
COMMANDS = [name for name in _native.commands() if name != "mesh"]


def assert_typed(record):
    declared = typing.get_type_hints(type(record))
    assert set(vars(record)) <= set(declared), type(record)
    for name in declared:
        value = getattr(record, name)
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, _rows.Record):
                assert_typed(inner)


@pytest.mark.filterwarnings("ignore:.*hardly coercive")
@pytest.mark.parametrize(("line", "keywords"), CALLS, ids=[line for line, _ in CALLS])
def test_a_result_is_the_programs_json_with_typed_fields(line, keywords, program):
    infsup.run(pair="taylor-hood", mesh="right", n=4, export=".")
    result = getattr(infsup, line.split()[0])(**keywords)
    expected = program(line)
    assert result.to_dict() == expected
    assert len(result.to_pandas()) == len(expected["rows"])
    for name in expected.keys() - {"schema"}:
        assert len(getattr(result, name)) == len(expected[name])
        for record in getattr(result, name):
            assert_typed(record)


def test_a_study_is_the_programs_and_resumes(program):
    Path("two.toml").write_text(STUDY)
    result = infsup.study("two.toml")
    assert result.to_dict() == program("study two.toml --out other")
    assert [section.command for section in result.sections] == ["run", "prove"]
    infsup.testing.assert_stable(result)
    result.save("copy")
    assert Path("copy/report.html").read_bytes() == Path("out/two/report.html").read_bytes()
    assert infsup.study("two.toml", out="other").to_dict()["cases"]["computed"] == 0
    assert infsup.study("two.toml", out="third", shard="1/2").to_dict()["cases"]["skipped"] == 2
    assert "<img" in result._repr_html_()


@pytest.mark.parametrize("index", [0, 3, 4, 6, 8, 11])
def test_save_writes_what_out_writes(index, program):
    line, keywords = CALLS[index]
    program(f"{line} --out theirs")
    getattr(infsup, line.split()[0])(**keywords, out="ours")
    ours, theirs = (
        {path.name: path.read_bytes() for path in Path(name).glob("[a-z]*")} for name in ("ours", "theirs")
    )
    assert f"infsup.{line.split()[0]}(pair=" in ours.pop("report.html").decode()
    del theirs["report.html"]
    assert ours == theirs


@pytest.mark.parametrize("name", COMMANDS)
def test_the_types_and_the_help_have_every_flag(name):
    function = getattr(infsup, name)
    offered = set(inspect.signature(function).parameters) - {"study"}
    assert offered == set(getattr(_keywords, name.title()).__annotations__)
    assert all(f"\n    {keyword}: " in function.__doc__ for keyword in offered)
    assert " --" not in function.__doc__


def test_a_problem_is_a_name_a_path_or_a_dict(project):
    problem = {
        "b": "q*div(v)*dx",
        "parameters": {"eps": np.float64(1e-2)},
        "V": {
            "fields": {"v": "vector p2"},
            "norm": "(dot(v, v) + div(v)^2 + eps^2*inner(grad(v), grad(v)))*dx",
            "zero": {"v": "all"},
        },
        "Q": {"fields": {"q": "p0"}, "norm": "q^2*dx"},
    }
    sources = ["brinkman", project / "studies/problems/brinkman.toml", problem]
    with pytest.warns(infsup.InfSupWarning, match="hardly coercive"):
        named, read, given = (infsup.run(problem=source, mesh="right", n=4).rows[0].mu for source in sources)
    assert named == read == given


def test_a_result_shows_itself():
    result = infsup.run(pair="rt0-p1", mesh="crossed", n=[2, 4, 8])
    beta = f"{result.rows[-1].beta:.4f}"[:-1]
    for text in (repr(result), result.to_markdown(), result.to_latex(), result._repr_html_()):
        assert beta in text
    assert "<table>" in result._repr_html_() and "data:image/svg+xml" in result._repr_html_()
    assert list(result.to_pandas()["beta"]) == [row.beta for row in result.rows]
    (figure,) = result.plot()
    assert figure.axes[0].images
