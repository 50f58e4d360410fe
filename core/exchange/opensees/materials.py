"""Uniaxial laws as OpenSees has them."""

from typing import Any

import numpy as np

from plastica.core.materials.contract import Material, Points
from plastica.core.materials.plasticity.hardening import LinearHardening
from plastica.core.materials.plasticity.von_mises import VonMises
from plastica.core.materials.uniaxial.bilinear_steel import BilinearSteel
from plastica.core.materials.uniaxial.concrete import Concrete
from plastica.core.materials.uniaxial.concrete_laws import KentPark, Mander, ParabolaRectangle
from plastica.core.materials.uniaxial.menegotto_pinto import MenegottoPinto

FAR = 10.0
"""A strain that is never reached."""
SLIVER = 1e-9
SAMPLES = 120
FLATTEST = 1e-8
"""OpenSees cannot factorise a plateau, so one has this share of the elastic slope."""


def law_of(material: Material) -> tuple[tuple[Any, ...], tuple[float, float] | None, bool]:
    """A law's name and numbers, the strains beyond which it is broken, and whether it unloads as ours does."""
    retraces = getattr(material, "unloading", "") == "retrace" or material.type == "table"
    if material.is_elastic:
        return ("Elastic", material.modulus), None, True
    if isinstance(material, VonMises) and isinstance(
        hardening := material.hardening or LinearHardening(), LinearHardening
    ):
        if hardening.H >= 0:
            H = max(hardening.H, FLATTEST * material.E)
            share = hardening.kinematic
            return ("Hardening", material.E, material.fy, H * (1 - share), H * share), None, True
    elif isinstance(material, MenegottoPinto):
        ratio = max(material.Ep / material.E, FLATTEST)
        return (
            ("Steel02", material.fy, material.E, ratio, material.R0, material.cR1, material.cR2),
            None,
            True,
        )
    elif isinstance(material, BilinearSteel) and not retraces:
        limits = (-FAR, material.eps_u) if material.eps_u else None
        return (
            ("Steel01", material.fy, material.E, max(material.Ep / material.E, FLATTEST)),
            limits,
            True,
        )
    elif isinstance(material, ParabolaRectangle) and not retraces:
        limits = (-material.eps_cu, FAR) if material.eps_cu else None
        return ("Concrete01", -material.fc, -material.eps_c2, -material.fc, -FAR), limits, True
    elif isinstance(material, KentPark) and not retraces:
        residual = -material.residual * material.fc
        return ("Concrete01", -material.fc, -material.eps_c, residual, -material.eps_cu), None, True
    elif isinstance(material, Mander) and not retraces:
        curve = material.compression
        return (
            ("Concrete04", -curve.strength, -curve.peak, -min(curve.end, FAR), material.E),
            None,
            False,
        )
    strains = _corners(material)
    points = Points.uniaxial(material, strains.size)
    points.strain[:] = strains
    material.respond_uniaxial(points)
    stresses = points.stress + FLATTEST * material.modulus * strains * (np.abs(points.stress) > 0)
    # At a corner OpenSees takes the slope on the right, so a law without tension would start with no stiffness.
    stresses[strains > 0] = np.maximum(stresses[strains > 0], material.modulus * SLIVER)
    return (
        ("ElasticMultiLinear", 0.0, "-strain", *strains.tolist(), "-stress", *stresses.tolist()),
        None,
        retraces,
    )


def _corners(material: Material) -> Any:
    """Strains between which the curve of first loading is nearly straight."""
    strains = [np.array([-FAR, 0.0, SLIVER, FAR])]
    if isinstance(material, Concrete):
        for sign, curve in ((-1, material.compression), (1, material.tension)):
            if curve.strength:
                shares = np.append(
                    np.linspace(0, 2, SAMPLES // 2 + 1), np.geomspace(2, 200, SAMPLES // 2)
                )
                strains.append(sign * np.minimum(curve.peak * shares, curve.end))
    else:
        strains += [material.curve()[0], -material.curve()[0]]
    limits = np.array(
        [material.limits.cracking, -material.limits.crushing, material.limits.rupture]
    )
    if isinstance(material, Concrete) and material.tension.strength:
        limits = np.append(limits, material.tension.end)
    strains.append(np.outer(limits[np.isfinite(limits)], [1, 1.0001]).ravel())
    return np.unique(np.round(np.concatenate(strains), 12))
