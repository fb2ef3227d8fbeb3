"""Arrays in, and vectors out."""

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse

import infsup

CHECKERBOARD = {"pair": "q1-p0", "mesh": "quad", "n": 4}


def schur(blocks):
    b = blocks.b.toarray()
    return b @ np.linalg.solve(blocks.a.toarray(), b.T) + (0 if blocks.c is None else blocks.c.toarray())


@pytest.mark.parametrize(
    "case",
    [
        CHECKERBOARD,
        {"pair": "p1-p1", "mesh": "unstructured", "n": 4, "stab": "bp:0.1"},
        {"pair": "rt0-p1", "mesh": "crossed", "n": 3},
        {"pair": "q1-q1", "mesh": "quad", "n": 4, "stab": "condensed:edge"},
    ],
)
@pytest.mark.filterwarnings("ignore:.*only their diagonal")
def test_vectors_solve_the_assembled_pencil(case):
    blocks = infsup.assemble(**case)
    s, m = schur(blocks), blocks.m.toarray()
    of_matrices = infsup.matrices(a=blocks.a, b=blocks.b, m=blocks.m, c=blocks.c, bare_rows="keep")
    for (row,) in (infsup.modes(**case).rows, of_matrices.rows):
        assert row.mu == pytest.approx(scipy.linalg.eigvalsh(s, m)[row.kernel :][:4])
        assert row.kernel_vectors.shape == (row.dofs_q, row.kernel)
        both = np.hstack([row.kernel_vectors, row.vectors])
        assert np.allclose(s @ both, m @ both * ([0] * row.kernel + row.mu))
        assert np.allclose(both.T @ m @ both, np.eye(both.shape[1]))


@pytest.mark.parametrize(
    "form",
    [
        sparse.csc_matrix,
        sparse.lil_matrix,
        sparse.dia_array,
        lambda x: np.asfortranarray(x.toarray()),
        lambda x: x.toarray().tolist(),
    ],
)
def test_any_form_of_a_matrix_gives_the_same(form):
    blocks = infsup.assemble(**CHECKERBOARD)
    (row,) = infsup.matrices(a=form(blocks.a), b=form(blocks.b.T), m=blocks.m.diagonal()).rows
    assert row.mu == pytest.approx(infsup.run(**CHECKERBOARD).rows[0].mu)


@pytest.mark.parametrize(
    "rows", [range(18, 34), slice(18, 34), "18..34", list(range(18, 34)), np.arange(34) >= 18]
)
def test_a_system_takes_its_rows_in_any_form(rows):
    blocks = infsup.assemble(**CHECKERBOARD)
    system = sparse.bmat([[blocks.a, blocks.b.T], [blocks.b, None]])
    (row,) = infsup.matrices(system=system, gram=sparse.block_diag([blocks.a, blocks.m]), q_rows=rows).rows
    assert (row.spurious, row.mu) == (1, pytest.approx(infsup.run(**CHECKERBOARD).rows[0].mu))


def test_lists_form_a_sequence_and_may_mix_files_with_arrays(tmp_path):
    sets = [infsup.assemble(pair="q1-p0", mesh="quad", n=n) for n in (4, 8, 16)]
    a, b, m = ([getattr(blocks, name) for blocks in sets] for name in "abm")
    sparse.save_npz("A.npz", a[1])
    points = [np.random.default_rng(0).random((n * n, 2)) for n in (4, 8, 16)]
    result = infsup.matrices(a=[a[0], "A.npz", a[2]], b=b, m=m, h=1 / np.array([4, 8, 16]), points=points)
    assert result.sequences[0].verdict == "spurious"
    result.save("out")
    assert np.array_equal(np.load("out/modes-3.npy"), result.rows[2].vectors)
    assert list(tmp_path.glob("out/modes*.png"))


def test_the_fields_of_a_dict_keep_their_order():
    def b(fields):
        problem = {
            "b": "q*(w + 2*a)*dx",
            "V": {"fields": fields, "norm": "(w^2 + a^2)*dx"},
            "Q": {"fields": {"q": "p0"}, "norm": "q^2*dx"},
        }
        return infsup.assemble(problem=problem, mesh="interval", n=2).b.toarray().sum(axis=0)

    assert b({"w": "p0", "a": "p0"}) == pytest.approx([0.5, 0.5, 1, 1])
    assert b({"a": "p0", "w": "p0"}) == pytest.approx([1, 1, 0.5, 0.5])
