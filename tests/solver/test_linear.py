import threading
from functools import partial

import numpy as np
import pytest
from models import beam, errors_of, plate, shipped, solved
from scipy import sparse

from plastica.core.base.threads import in_parallel
from plastica.core.elements.contract import Block
from plastica.core.elements.frame import sections as beam_sections
from plastica.core.elements.frame.block import FrameBlock
from plastica.core.sections.fibres import fibre_sections
from plastica.core.solver import linear
from plastica.core.solver.linear import make_solver, pardiso
from plastica.core.solver.linear.condensed import Condensed
from plastica.core.solver.linear.pardiso import Pardiso, find_mkl
from plastica.core.solver.system import factorisation, pattern

DIRECT = ["auto", "superlu", *(["pardiso"] if find_mkl() else [])]


@pytest.mark.parametrize("name", DIRECT)
def test_an_unsymmetric_matrix_is_solved_and_not_its_transpose(name):
    random = np.random.default_rng(1)
    dense = np.triu(np.tril(random.standard_normal((40, 40)), 3), -3) + 5 * np.eye(40)
    matrix, right = sparse.csr_matrix(dense), random.standard_normal((2, 40))
    solver = make_solver(name, matrix.indptr, matrix.indices, symmetric=False)
    solver.factor(matrix.data[solver.kept])
    assert solver.solve(right) == pytest.approx(np.linalg.solve(dense, right.T).T)


@pytest.mark.parametrize("name", DIRECT)
def test_an_unsymmetric_model_still_buckles_and_finds_mechanisms(monkeypatch, name):
    monkeypatch.setattr(FrameBlock, "is_symmetric", False, raising=False)
    tables = beam(4) | {"loads": [{"at": "B", "fx": -1}], "analysis": {"solver": name}}
    factors = solved(tables, stages=[{"control": "buckling"}]).modes()[0]
    assert factors[0] == pytest.approx(np.pi**2 * 40000 / 3 / 16, rel=1e-3)
    assert "mechanism" in errors_of(tables, supports=tables["supports"][:1])
    assert '"qdldl" takes only a symmetric' in errors_of(tables, analysis={"solver": "qdldl"})


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_ranges_cover_the_count_once_on_the_threads_allowed(monkeypatch, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
    visits, together = np.zeros(11), threading.Barrier(threads, timeout=20)

    def visit(start, stop):
        together.wait()
        in_parallel(
            stop - start, lambda low, high: np.add.at(visits, range(start + low, start + high), 1)
        )

    in_parallel(11, visit)
    assert visits.tolist() == [1] * 11


def test_an_error_on_another_thread_is_raised(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        in_parallel(2, lambda start, stop: 1 / (start - 1))


def test_condensation_gives_the_solution_and_the_inertia():
    random = np.random.default_rng(2)
    dense = sparse.random(60, 60, 0.06, random_state=random).toarray()
    dense += dense.T + np.diag(random.choice([-4.0, 4.0], 60))
    matrix, right = sparse.csr_matrix(dense), random.standard_normal((2, 60))
    solver = Condensed(
        matrix.indptr, matrix.indices, random.permutation(60)[:45], partial(make_solver, "auto")
    )
    solver.factor(matrix.data[solver.kept])
    assert solver.solve(right) == pytest.approx(np.linalg.solve(dense, right.T).T)
    assert solver.negative_pivots() == (np.linalg.eigvalsh(dense) < 0).sum()


def test_the_reduced_matrix_is_the_projection_of_the_sum():
    random = np.random.default_rng(3)
    blocks = [Block(random.integers(0, 30, (40, 4))), Block(np.arange(30).reshape(-1, 3))]
    dense = np.zeros((30, 30))
    for block in blocks:
        block.stiffness[:] = random.standard_normal(block.stiffness.shape)
        np.add.at(dense, (block.dofs[:, :, None], block.dofs[:, None]), block.stiffness)
    basis = np.eye(30)[:, random.permutation(30)[:24]]
    basis[:, :4] = basis[:, :8] @ random.standard_normal((8, 4))
    basis[:, 10] *= -1
    made = pattern.Pattern(blocks, sparse.csr_matrix(basis))
    values = made.assemble([block.stiffness for block in blocks])
    assert values[made.diagonal] == pytest.approx(dense.diagonal())
    assert made.reduced_matrix(values).toarray() == pytest.approx(basis.T @ dense @ basis)


def test_a_frame_takes_one_path_with_and_without_the_fast_loops(monkeypatch):
    tables = shipped("rc-space-frame")
    tables["stages"][-1]["steps"] = 4

    def path(threads, size):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        monkeypatch.setattr(fibre_sections, "MANY_FIBRES", size)
        monkeypatch.setattr(linear, "LIGHT_LIMIT", min(size, 30_000))
        results = solved(tables)
        return np.r_[results.load_factor, results.field("von-mises")[1]]

    monkeypatch.setattr(beam_sections, "FIBRES_FOR_A_THREAD", 1)
    # Every response, even a step's last, goes to scratch arrays. Only `settle` writes the state.
    monkeypatch.setattr(beam_sections, "BEYOND_THE_CACHE", 0)
    allow_inexact = FrameBlock.allow_inexact
    monkeypatch.setattr(FrameBlock, "allow_inexact", lambda block, _: allow_inexact(block, True))
    monkeypatch.setattr(pattern, "ENTRIES_FOR_A_THREAD", 1)
    fast = path("1", 2000)
    assert path("2", 2000) == pytest.approx(fast, rel=1e-12)
    assert path("1", 10**9) == pytest.approx(fast, rel=1e-6)


@pytest.mark.skipif(not find_mkl(), reason="only PARDISO has factors in single precision")
@pytest.mark.parametrize("hardening", [1e7, 1e-3])
def test_inexact_factors_reach_the_exact_path(monkeypatch, hardening):
    tables = plate(
        {"type": "von-mises", "E": 200e6, "fy": 250e3, "hardening": {"H": hardening}}, size=0.2
    )
    tables["supports"][0]["fix"] = ["ux", "uy"]
    tables |= {
        "analysis": {"solver": "pardiso"},
        "loads": [{"on": ["B", "C"], "ux": 0.02}],
        "stages": [{"steps": 8}],
    }
    exact, tried, inexact = solved(tables), [], Pardiso.factor_inexactly
    monkeypatch.setattr(factorisation, "MANY_UNKNOWNS", 0)
    monkeypatch.setattr(
        Pardiso, "solves_for_a_factor", property(lambda _: 6, lambda *_: None), raising=False
    )
    monkeypatch.setattr(pardiso, "MOST_KEPT_TWICE", 0)
    monkeypatch.setattr(
        Pardiso, "factor_inexactly", lambda *given: tried.append(inexact(*given)) or tried[-1]
    )
    reaction = {"quantity": "reaction.fx", "on": {"x": 0}}
    assert solved(tables).history(**reaction) == pytest.approx(exact.history(**reaction), rel=1e-6)
    assert any(tried)
