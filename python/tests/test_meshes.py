"""Every way to give a mesh."""

import sys
from dataclasses import replace

import meshio
import ngsolve
import numpy as np
import pytest
import skfem
from ngsolve.meshes import MakeStructured2DMesh, MakeStructured3DMesh

import infsup


def mu(mesh, pair="taylor-hood", **keywords):
    return infsup.run(pair=pair, mesh=mesh, **keywords).rows[0].mu


def square(kind=skfem.MeshTri):
    return kind.init_tensor(*[np.linspace(0, 1, 5)] * 2)


@pytest.mark.parametrize(
    ("mesh", "family", "n"),
    [
        (square(), "right", 4),
        (square(skfem.MeshQuad), "quad", 4),
        (skfem.MeshHex().refined(1), "hex", 2),
    ],
)
def test_scikit_fem_with_its_named_boundaries(mesh, family, n):
    assert np.allclose(mu(mesh), mu(family, n=n))
    named = mesh.with_boundaries({"wall": lambda x: x[0] == 0})
    assert np.allclose(mu(named, dirichlet="wall"), mu(family, n=n, dirichlet="left"))


def test_intervals():
    points, cells = np.linspace(0, 1, 5), [[0, 1], [1, 2], [2, 3], [3, 4]]
    assert np.allclose(mu(infsup.Mesh(points, cells), "p2-p1"), mu("interval", "p2-p1", n=4))
    assert np.allclose(mu(skfem.MeshLine(points), "p2-p1"), mu("interval", "p2-p1", n=4))


@pytest.mark.parametrize(
    "mesh",
    [
        skfem.MeshTri2.init_circle(1),
        skfem.MeshTet2.init_ball(1),
        skfem.MeshHex2.from_mesh(skfem.MeshHex().refined(1)).morphed(lambda x: x[0] + 0.2 * x[1] ** 2),
    ],
)
def test_curved_cells_are_those_of_the_saved_file(mesh):
    mesh.save("saved.vtu")
    assert np.allclose(mu(mesh, curved=True), mu("saved.vtu", curved=True))
    assert np.allclose(mu(meshio.read("saved.vtu"), curved=True), mu("saved.vtu", curved=True))
    with pytest.warns(infsup.InfSupWarning, match="`curved=True` keeps them"):
        mu(mesh)


def test_arrays_with_a_third_coordinate_or_with_two_shapes():
    mesh = square()
    flat = np.vstack([mesh.p, np.zeros(mesh.nvertices)]).T
    assert np.allclose(mu(infsup.Mesh(flat, mesh.t.T)), mu("right", n=4))
    points = [[0, 0], [1, 0], [1, 1], [0, 1], [2, 0.5]]
    for cells in ([[0, 1, 2, 3], [1, 4, 2]], [np.array([[0, 1, 2, 3]]), np.array([[1, 4, 2]])]):
        assert infsup.run(pair="taylor-hood", mesh=infsup.Mesh(points, cells), refine=1).rows[0].cells == 8


@pytest.mark.parametrize(("kind", "family"), [(skfem.MeshTri, "right"), (skfem.MeshQuad, "quad")])
def test_a_tilted_or_rounded_plane_is_no_solid(kind, family):
    mesh = square(kind)
    x, y = mesh.p
    noise = 1e-12 * np.random.default_rng(0).normal(size=len(x))
    for points in ([0.6 * x, y, 0.8 * x], [x, y, 1 + noise]):
        points = np.transpose(points)
        assert np.allclose(mu(infsup.Mesh(points, mesh.t.T)), mu(family, n=4))
        apart = infsup.Mesh(points[mesh.t.T.ravel()], np.arange(mesh.t.size).reshape(mesh.t.T.shape))
        with pytest.warns(infsup.InfSupWarning, match="merged"):
            assert np.allclose(mu(apart, merge=True), mu(family, n=4))


def test_a_slanted_line_and_a_thin_solid():
    t = np.linspace(0, 1, 5)
    quadratic = infsup.Mesh(np.transpose([0.6 * t, 0.8 * t]), [[0, 2, 1], [2, 4, 3]])
    with pytest.warns(infsup.InfSupWarning, match="corners"):
        assert np.allclose(mu(quadratic, "p2-p1"), mu("interval", "p2-p1", n=2))
    plate = skfem.MeshTet().refined(1).scaled((1, 1, 1e-6))
    assert infsup.assemble(pair="cr", mesh=plate).a.shape == (3 * np.sum(plate.f2t[1] >= 0),) * 2


@pytest.mark.parametrize(
    ("kind", "family", "dimension"),
    [(skfem.MeshTri1DG, "right", 2), (skfem.MeshQuad1DG, "quad", 2), (skfem.MeshHex1DG, "hex", 3)],
)
def test_a_periodic_mesh_is_cut_open_with_a_warning(kind, family, dimension):
    mesh = kind.init_tensor(*[np.linspace(0, 1, 4)] * dimension, periodic=[0])
    with pytest.warns(infsup.InfSupWarning, match="periodic") as said:
        assert np.allclose(mu(mesh), mu(family, n=3))
    assert len(said) == 1
    walled = replace(mesh, _boundaries={"wall": mesh.boundary_facets()})
    walls = ["bottom", "top", "front", "back"][: 2 * dimension - 2]
    with pytest.warns(infsup.InfSupWarning, match="periodic"):
        assert np.allclose(mu(walled, dirichlet="wall"), mu(family, n=3, dirichlet=walls))


def test_ngsolve_with_its_named_boundaries():
    for mesh, family, n in [
        (MakeStructured2DMesh(quads=False, nx=4, ny=4), "left", 4),
        (MakeStructured2DMesh(quads=True, nx=4, ny=4), "quad", 4),
        (MakeStructured3DMesh(hexes=True, nx=2), "hex", 2),
    ]:
        assert np.allclose(mu(mesh, dirichlet=["left", "top"]), mu(family, n=n, dirichlet=["left", "top"]))
    with pytest.raises(infsup.InputError, match="not netgen's Mesh. Wrap it"):
        mu(mesh.ngmesh)
    with pytest.warns(infsup.InfSupWarning, match="periodic"):
        mu(MakeStructured2DMesh(nx=4, ny=4, periodic_x=True))
    curved = ngsolve.Mesh(ngsolve.unit_square.GenerateMesh(maxh=0.5))
    curved.Curve(3)
    with pytest.warns(infsup.InfSupWarning, match="SecondOrder"):
        mu(curved)


def test_meshio_keeps_a_facet_in_two_groups(project):
    mesh = meshio.read(project / "tests/fixtures/meshes/gmsh41-overlap.msh")
    for part in ("dirichlet", "4"):
        (row,) = infsup.run(pair="taylor-hood", mesh=mesh, dirichlet=part).rows
        assert row.beta == pytest.approx(0.3874927, rel=1e-6)


def test_tags_in_a_second_file(project):
    mesh, tags = (project / f"tests/fixtures/xdmf/split-{name}.xdmf" for name in ("mesh", "facets"))
    assert mu(mesh, tags=tags, dirichlet="1")[0] == pytest.approx(0.3588053**2, rel=1e-6)
    with pytest.raises(infsup.InputError, match="`tags=` needs a mesh file"):
        mu(square(), tags=tags)


def test_a_list_is_a_sequence():
    meshes = [skfem.MeshTri().refined(level) for level in (2, 3, 4)]
    result = infsup.run(pair="mini", mesh=[meshes[0], infsup.Mesh(meshes[1].p.T, meshes[1].t.T), meshes[2]])
    assert [row.cells for row in result.rows] == [32, 128, 512]
    infsup.testing.assert_stable(result)


def test_merge_joins_the_points_of_arrays():
    mesh = square()
    apart = infsup.Mesh(mesh.p.T[mesh.t.T.ravel()], np.arange(mesh.t.size).reshape(-1, 3))
    with pytest.warns(infsup.InfSupWarning):
        assert np.allclose(mu(apart, merge=True), mu("right", n=4))


def test_meshio_keeps_physical_names_and_sets(project):
    path = project / "meshes/channel-cylinder.msh"
    assert np.allclose(mu(meshio.read(path), "cr", dirichlet="inlet"), mu(path, "cr", dirichlet="inlet"))
    mesh = square()
    wall = mesh.facets[:, mesh.facets_satisfying(lambda x: x[0] == 0)].T
    sets = {"wall": [np.arange(0), np.arange(len(wall))]}
    given = meshio.Mesh(mesh.p.T, [("triangle", mesh.t.T), ("line", wall)], cell_sets=sets)
    assert np.allclose(mu(given, dirichlet="wall"), mu("right", n=4, dirichlet="left"))


@pytest.mark.parametrize("name", ["a.nas", "a.off", "a.ply", "a.obj", "a.dat", "a.avs", "a.post"])
def test_a_file_that_only_meshio_reads(name):
    mesh = square()
    meshio.write_points_cells(name, np.vstack([mesh.p, np.zeros(mesh.nvertices)]).T, [("triangle", mesh.t.T)])
    (row,) = infsup.run(pair="taylor-hood", mesh=name).rows
    assert (row.mesh, row.mu) == (name, pytest.approx(mu("right", n=4)))


def test_a_damaged_foreign_file_and_one_without_meshio(tmp_path, monkeypatch):
    (tmp_path / "a.off").write_text("no mesh")
    with pytest.raises(infsup.InputError, match="a.off.*meshio"):
        mu("a.off")
    (tmp_path / "a.nas").write_text("BEGIN BULK\n")
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(infsup.InputError, match="Nastran.*meshio"):
        mu("a.nas")
