import pytest
from pace import slow_if

import plastica
from plastica.core.verification.examples import examples
from plastica.core.verification.verify import references_of, verify

LONGEST = (
    "orbison-six-storey",
    "rc-i-beam",
    "rc-section",
    "thick-cylinder",
    "unit-plate",
    "w8x31-beam-column",
)


@pytest.mark.parametrize("name", [slow_if(name in LONGEST, name) for name in examples()])
def test_each_example_meets_its_references(name):
    """`plastica verify` solves the fine runs too; here an example that has only those is checked and meshed."""
    example = examples()[name]
    if all(run.fine for run in references_of(example).runs):
        assert [
            each for each in plastica.check(plastica.load(example.path)) if each.severity == "error"
        ] == []
    else:
        comparisons = list(verify(example, fine=False))
        assert comparisons
        assert [each for each in comparisons if not each.passed] == []


LARGE_MOTIONS = "assumes small motions"
SOFTENING = "softens or breaks"
FEW_ELEMENTS = "fewer than 12"
UNSOUND = {
    # Their sources choose these figures, meshes or laws on purpose, and the run is right to say so.
    "brick-cantilever": "too stiff in bending",
    "brick-rc-beam": "Faglioni",
    "brick-rc-elastic": "too stiff in bending",
    "deep-cantilever": LARGE_MOTIONS,
    "deep-simple-beam": LARGE_MOTIONS,
    "lattice-cantilever-3d": "bifurcation",
    "ottosen-softening": SOFTENING,
    "point-return": "lock under dilatant flow",
    "rc-column": FEW_ELEMENTS,
    "rc-i-beam": FEW_ELEMENTS,
    "rc-section": FEW_ELEMENTS,
    "rc-space-frame": FEW_ELEMENTS,
    "rc-two-storey": FEW_ELEMENTS,
    "round-bar": LARGE_MOTIONS,
    "shear-beam-oa1": "has split along",
    "shear-locking": LARGE_MOTIONS,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", examples())
def test_no_sound_example_warns(name):
    warnings = [
        each.message for each in plastica.solve(plastica.load(examples()[name].path)).warnings
    ]
    if name in UNSOUND:
        assert any(UNSOUND[name] in each for each in warnings), warnings
    else:
        assert warnings == []
