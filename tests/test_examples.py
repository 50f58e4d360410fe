import pytest
from pace import slow_if

import plastica
from plastica.core.verification.examples import examples
from plastica.core.verification.verify import references_of, verify

LONGEST = ("orbison-six-storey", "rc-i-beam", "rc-section", "thick-cylinder", "unit-plate", "w8x31-beam-column")


@pytest.mark.parametrize("name", [slow_if(name in LONGEST, name) for name in examples()])
def test_each_example_meets_its_references(name):
    """`plastica verify` solves the fine runs too; here an example that has only those is checked and meshed."""
    example = examples()[name]
    if all(run.fine for run in references_of(example).runs):
        assert [each for each in plastica.check(plastica.load(example.path)) if each.severity == "error"] == []
    else:
        comparisons = list(verify(example, fine=False))
        assert comparisons
        assert [each for each in comparisons if not each.passed] == []
