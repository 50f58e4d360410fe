"""Nominal values of the usual grades. No partial factor is applied, and steels are for thicknesses up to 16 mm."""

from typing import Any

GRADES: dict[str, dict[str, Any]] = {
    **{
        f"S{fy}": {"type": "von-mises", "E": "210 GPa", "fy": f"{fy} MPa"}
        for fy in (235, 275, 355, 460)
    },
    "A36": {"type": "von-mises", "E": "29000 ksi", "fy": "36 ksi"},
    "A992": {"type": "von-mises", "E": "29000 ksi", "fy": "50 ksi"},
    "B500": {"type": "bilinear-steel", "E": "200 GPa", "fy": "500 MPa"},
    "CA-50": {"type": "bilinear-steel", "E": "210 GPa", "fy": "500 MPa"},
    "CA-60": {"type": "bilinear-steel", "E": "210 GPa", "fy": "600 MPa"},
    **{
        f"C{cylinder}/{cube}": {
            "type": "parabola-rectangle",
            "fc": f"{cylinder} MPa",
            "eps_cu": 0.0035,
            "nu": 0.2,
        }
        for cylinder, cube in ((20, 25), (25, 30), (30, 37), (35, 45), (40, 50), (45, 55), (50, 60))
    },
}
