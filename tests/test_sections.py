import numpy as np
import pytest
import shapely

from plastica.core.materials.elastic import Elastic
from plastica.core.materials.von_mises import VonMises
from plastica.core.sections.i_section import ISection
from plastica.core.sections.rectangle import Rectangle

STEEL = VonMises(E=210000, fy=235)
HEB300 = {"material": "m", "h": 300, "b": 300, "tw": 11, "tf": 19, "r": 27}


@pytest.mark.parametrize("material", [STEEL, Elastic(E=210000)])
def test_heb300_has_its_published_properties(material):
    section = ISection(**HEB300)
    fibres = section.fibres_of(material).layers()
    assert fibres.area.sum() == pytest.approx(section.area) == pytest.approx(14908, rel=1e-4)
    assert fibres.inertia == pytest.approx(25170e4, rel=3e-4)
    assert fibres.area @ np.abs(fibres.y) == pytest.approx(1869e3, rel=3e-4)
    assert shapely.Polygon(section.outline()).area == pytest.approx(section.area, rel=3e-3)


@pytest.mark.parametrize(
    ("pattern", "h", "tip"), [("eccs", 300, -0.5), ("eccs", 400, -0.3), ("galambos-ketter", 300, -0.3)]
)
def test_residual_stress_is_in_balance_and_peaks_at_the_tips(pattern, h, tip):
    fibres = ISection(**HEB300 | {"h": h}, residual=pattern).fibres_of(STEEL)
    forces = fibres.area * fibres.residual
    assert [forces.sum(), forces @ fibres.y, forces @ fibres.z] == pytest.approx([0, 0, 0], abs=1e-7)
    flange = (fibres.y > h / 2 - 19) & (fibres.z > 0)
    assert np.polyval(np.polyfit(fibres.z[flange], fibres.residual[flange], 1), 150) == pytest.approx(tip)


def test_a_rectangle_is_exact_unless_it_asks_for_cells():
    exact, layered = (Rectangle(material="m", b=2, h=3, fibres=cells) for cells in (None, (10, 1)))
    assert exact.fibres_of(STEEL).inertia == pytest.approx(4.5)
    assert layered.fibres_of(STEEL).inertia == pytest.approx(4.5 * 0.99)
