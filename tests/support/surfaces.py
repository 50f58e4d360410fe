"""Every yield surface with every hardening law, for the tests that they must all pass."""

from plastica.core.materials import MATERIALS

E, STRENGTH = 25_000, 10.0
SURFACES = {
    "von-mises": ("von-mises", {"fy": 10}),
    "armstrong-frederick": (
        "armstrong-frederick",
        {"fy": 10, "back_stresses": [{"C": 5000, "gamma": 800}, {"C": 200, "gamma": 0}]},
    ),
    "tresca": ("tresca", {"fy": 10}),
    "rankine": ("rankine", {"ft": 10}),
    "mohr-coulomb": ("mohr-coulomb", {"c": 10, "phi": 30}),
    "mohr-coulomb psi 10": ("mohr-coulomb", {"c": 10, "phi": 30, "psi": 10}),
    "mohr-coulomb fc ft": ("mohr-coulomb", {"fc": 40, "ft": 10}),
    "outer cone": ("drucker-prager", {"c": 10, "phi": 30}),
    "inner cone psi 10": ("drucker-prager", {"fy": 10, "phi": 30, "psi": 10, "fit": "inner"}),
    "ottosen": ("ottosen", {"fc": 100, "ft": 10}),
    "ottosen sharp": ("ottosen", {"fc": 170, "ft": 10, "dilatancy": 0.5}),
    "willam-warnke": ("willam-warnke", {"fc": 100, "ft": 10}),
}
SURFACES |= {
    f"{name} cut off": (SURFACES[name][0], SURFACES[name][1] | {"cut_off": 4})
    for name in (
        "von-mises",
        "tresca",
        "mohr-coulomb psi 10",
        "outer cone",
        "ottosen",
        "willam-warnke",
    )
}
LAWS = {
    "perfect": None,
    "linear": {"H": 2000},
    "softening": {"H": -200},
    "mixed": {"H": 2000, "kinematic": 0.6},
    "exponential": {"law": "exponential", "a": 6, "b": 500},
    "exponential softening": {"law": "exponential", "a": -6, "b": 100},
    "power": {"law": "power", "a": 60, "b": 0.4, "K": 1e-4},
    "table": {"law": "table", "points": [[0.001, 14], [0.004, 15], [0.03, 12]]},
}


def material(surface, law="perfect", **more):
    kind, values = SURFACES[surface]
    return MATERIALS[kind](E=E, nu=0.25, **values, hardening=LAWS[law], **more)


PAIRS = [
    (surface, law)
    for surface in SURFACES
    for law in LAWS
    if law != "mixed" or not ("cut off" in surface or surface == "armstrong-frederick")
]
SAMPLES = [material(surface) for surface in SURFACES]
