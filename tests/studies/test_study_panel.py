import numpy as np
import pytest
from driver import Key
from test_studies import tie


def test_a_study_is_typed_run_and_read(user, qtbot, tmp_path):
    user.window.document.open(tie(), "tie")
    user.key(Key.Key_F7)
    panel = user.window.features["studies"].panel
    user.click(panel.start_button)
    assert "varies nothing" in panel.problem.text()

    qtbot.keyClicks(panel.setup.spreads["fy"], "200 MPa, 300 MPa, -1 MPa")
    panel.setup.workers.setValue(1)
    user.click(panel.start_button)
    qtbot.waitUntil(lambda: not panel.is_running, timeout=120_000)
    assert not panel.problem.isVisible()
    assert panel.status.text() == "2 completed, 1 failed (not counted)"
    peaks = [np.nanmax(curve.getData()[1]) for curve in panel.curves.plot.getPlotItem().items]
    assert peaks == pytest.approx([200, 300])
    assert "must be more than 0" in panel.variants.cells.row(2)[-1]

    tabs = panel.tables.tabBar()
    user.click(tabs, tabs.tabRect(2).center())
    assert panel.sensitivities.cells.row(0)[:3] == ["peak_load_factor", "fy (kN/m²)", "0.001"]
    panel.export(str(tmp_path / "table.csv"))
    assert len((tmp_path / "table.csv").read_text().splitlines()) == 4

    user.window.document.open(tie(steps=2), "other")
    assert panel.stale.isVisible()
