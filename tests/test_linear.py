import threading

import numpy as np
import pytest
from models import beam, errors_of, solved
from scipy import sparse

from plastica.core.base.threads import in_parallel
from plastica.core.elements.frame import FrameBlock
from plastica.core.solver.linear import make_solver
from plastica.core.solver.linear.pardiso import find_mkl

DIRECT = ["auto", "superlu", *(["pardiso"] if find_mkl() else [])]


@pytest.mark.parametrize("name", DIRECT)
def test_an_unsymmetric_matrix_is_solved_and_not_its_transpose(name):
    random = np.random.default_rng(1)
    dense = np.triu(np.tril(random.standard_normal((40, 40)), 3), -3) + 5 * np.eye(40)
    matrix, right = sparse.csr_matrix(dense), random.standard_normal((2, 40))
    solver = make_solver(name, matrix.indptr, matrix.indices, symmetric=False)
    solver.factor(matrix.data)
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
        in_parallel(stop - start, lambda low, high: np.add.at(visits, range(start + low, start + high), 1))

    in_parallel(11, visit)
    assert visits.tolist() == [1] * 11


def test_an_error_on_another_thread_is_raised(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        in_parallel(2, lambda start, stop: 1 / (start - 1))
