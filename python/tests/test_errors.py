"""Bad input, failures, warnings and verdicts that are not met."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import infsup

TRIANGLE = [[0, 0], [1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"pair": None}, "`run` needs `pair=`"),
        ({"pair": "taylor-hod"}, "taylor-hood"),
        ({"pairs": "cr"}, "Did you mean `pair=`?"),
        ({"n": -1}, "`n=`: give a whole number"),
        ({"n": 2.5}, "`n=`: give a whole number"),
        ({"n": []}, "`n=`: the list is empty"),
        ({"n": [[2]]}, "`n=`: give text, a number"),
        ({"n": 10**6}, "limit"),
        ({"zero_tol": float("nan")}, "`zero_tol=`: give a number from"),
        ({"upper": "yes"}, "`upper=True`: give true or false"),
        ({"threads": 0}, "`threads=`"),
        ({"max_memory": "1k"}, "raise `max_memory=`"),
        ({"out": 3}, "`out=`"),
        ({"mesh": 3}, "`mesh=`: give a family"),
        ({"mesh": "\udc80"}, "not valid Unicode"),
        ({"mesh": infsup.Mesh(TRIANGLE, [[0, 1, 3]]), "n": None}, "point 3"),
        ({"mesh": infsup.Mesh(TRIANGLE, [[0, 1, -1]]), "n": None}, "-1"),
        ({"mesh": infsup.Mesh(TRIANGLE, [[0, 1, 2]], {"wall": [[]]}), "n": None}, "0 corners"),
        ({"problem": {"b": "q*div(v)*dx"}}, "[V]"),
        ({"problem": {"b": None}}, "`problem=`"),
        ({"problem": {"b": object()}}, "`problem=`"),
    ],
)
def test_bad_input_names_its_keyword(keywords, message):
    with pytest.raises(infsup.InputError, match=re.escape(message)) as caught:
        infsup.run(**{"pair": "cr", "mesh": "right", "n": 2, **keywords})
    assert isinstance(caught.value, ValueError)
    assert not re.search(r"--[a-z]", str(caught.value))


@pytest.mark.parametrize(
    ("a", "message"),
    [
        (np.eye(2) * 1j, "real numbers"),
        (np.full((2, 2), np.nan), "finite"),
        (np.ones((2, 2, 2)), "no matrix"),
        ([[1, 2], [3]], "rows of one length"),
        (object(), "real numbers"),
        (np.zeros((0, 0)), "A"),
        (np.eye(3), "3 × 3"),
        ([np.eye(2)] * 2, "`a=` names 2"),
    ],
)
def test_a_bad_matrix(a, message):
    with pytest.raises(infsup.InputError, match=message):
        infsup.matrices(a=a, b=[[1, 2]], m=[1])


@pytest.mark.parametrize(
    ("points", "cells"),
    [
        (np.transpose(TRIANGLE * 2), [[0, 1, 2]]),
        (TRIANGLE, [0, 1, 2]),
        (TRIANGLE, [[0]]),
        (TRIANGLE, [[0, 1, 1.5]]),
        ([], []),
    ],
)
def test_bad_arrays_of_a_mesh(points, cells):
    with pytest.raises(infsup.InputError):
        infsup.Mesh(points, cells)


@pytest.mark.parametrize("rows", [[True, False], [-1], [0.5], slice(1, None), range(2, 9), [7]])
def test_bad_rows(rows):
    with pytest.raises(infsup.InputError, match="`q_rows=`"):
        infsup.matrices(system=np.ones((3, 3)), gram=np.eye(3), q_rows=rows)


def test_assemble_takes_one_case():
    with pytest.raises(infsup.InputError, match="2 cases"):
        infsup.assemble(pair="cr", mesh="right", n=[2, 4])


def test_a_failed_case_keeps_the_others():
    blocks = infsup.assemble(pair="taylor-hood", mesh="right", n=4)
    with pytest.raises(infsup.InputError, match="missing.mtx") as caught:
        infsup.matrices(a=[blocks.a, "missing.mtx"], b=[blocks.b] * 2, m=[blocks.m] * 2)
    assert [row.dofs_q for row in caught.value.result.rows] == [25]
    assert pickle.loads(pickle.dumps(caught.value)).args == caught.value.args


def test_a_failed_section_is_a_computation_error():
    Path("s.toml").write_text('version = 1\n[[section]]\npair = "cr"\nmesh = "missing.msh"\n')
    with pytest.raises(infsup.ComputationError, match="section 1-run"):
        infsup.study("s.toml")


def test_save_spares_a_foreign_file():
    Path("results.csv").write_text("mine")
    with pytest.raises(infsup.InputError, match="not written by infsup") as caught:
        infsup.prove(pair="mini", mesh="right", out=".")
    assert caught.value.result.rows and Path("results.csv").read_text() == "mine"


def test_a_warning_points_at_the_caller():
    for function in (infsup.run, infsup.assemble):
        with pytest.warns(infsup.InfSupWarning, match="changes nothing") as caught:
            function(pair="mini", mesh="right", n=2, curved=True)
        assert caught[0].filename == __file__


def test_an_unmet_expectation():
    with pytest.raises(infsup.ExpectationError, match="decaying, not stable"):
        infsup.run(pair="rt0-p1", mesh="crossed", n=[4, 8, 16], expect="stable")


def test_assert_stable_gives_the_reason_and_the_table():
    for result in (
        infsup.run(pair=["q2-q1", "q1-p0"], mesh="quad", n=[2, 4, 8]),
        infsup.prove(pair="q1-p0", mesh="quad"),
        infsup.run(pair="q1-p0", mesh="quad", n=4),
    ):
        with pytest.raises(AssertionError, match=r"^q1-p0 on quad is \w+, not stable: ") as caught:
            infsup.testing.assert_stable(result)
        assert str(result) in str(caught.value)
    with pytest.raises(infsup.InputError, match="no verdict"):
        infsup.testing.assert_stable(infsup.solve(pair="mini", mesh="right", n=2))
