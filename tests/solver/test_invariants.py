import numpy as np
import pytest

from plastica.core.materials import invariants
from plastica.core.materials.tensors import as_matrix, as_vector


def tensors(size):
    """More than one block: random, with two values equal or nearly so, hydrostatic, and zero."""
    random = np.random.default_rng(4)
    values = random.standard_normal((10_000, 3))
    values[:4000, 1] = values[:4000, 0] + np.r_[np.zeros(1000), np.geomspace(1e-14, 0.1, 3000)]
    values[4000:4100], values[4100:4200] = values[4000:4100, :1], 0
    free, axes = 2 if size == 4 else 3, np.tile(np.eye(3), (len(values), 1, 1))
    axes[:, :free, :free] = np.linalg.qr(random.standard_normal((len(values), free, free)))[0]
    return (axes * values[:, None]) @ axes.mT, np.sort(values)[:, ::-1]


@pytest.mark.parametrize("size", [4, 6])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("is_strain", [False, True])
def test_the_principal_values_are_those_that_the_tensors_were_made_from(size, scale, is_strain):
    matrices, values = tensors(size)
    vectors = scale * as_vector(matrices, size, is_strain).reshape(-1, 8, size)
    found = invariants.principal_values(vectors, is_strain)
    assert np.abs(found / scale - values.reshape(-1, 8, 3)).max() < 1e-11


@pytest.mark.parametrize("size", [4, 6])
def test_the_invariants_follow_from_the_principal_values(size):
    matrices, values = tensors(size)
    stress, deviator = as_vector(matrices, size), values - values.mean(axis=1, keepdims=True)
    assert np.allclose(as_matrix(stress), matrices, atol=1e-14)
    assert np.abs(invariants.third_invariant(stress) - deviator.prod(axis=1)).max() < 1e-12
    assert (
        np.abs(invariants.von_mises(stress) - np.sqrt(1.5 * (deviator**2).sum(axis=1))).max()
        < 1e-12
    )
