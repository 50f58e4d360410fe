"""Material laws. A new one is a module here and a line in `_BUILT_IN`."""

from plastica.core.base.declaration import Data
from plastica.core.base.errors import suggestion
from plastica.core.base.expressions import InvalidError
from plastica.core.base.messages import Message
from plastica.core.materials.contract import Material
from plastica.core.materials.cracking.concrete import CrackingConcrete
from plastica.core.materials.cracking.faglioni import Faglioni
from plastica.core.materials.elastic import Elastic
from plastica.core.materials.grades import GRADES
from plastica.core.materials.plasticity.armstrong_frederick import ArmstrongFrederick
from plastica.core.materials.plasticity.von_mises import VonMises
from plastica.core.materials.registry import Registry
from plastica.core.materials.surfaces.frictional import DruckerPrager, MohrCoulomb, Rankine, Tresca
from plastica.core.materials.surfaces.ottosen import Ottosen
from plastica.core.materials.surfaces.willam_warnke import WillamWarnke
from plastica.core.materials.uniaxial.bilinear_steel import BilinearSteel
from plastica.core.materials.uniaxial.concrete_laws import (
    CarreiraChu,
    Eurocode2,
    KentPark,
    Mander,
    Nbr6118,
    ParabolaRectangle,
)
from plastica.core.materials.uniaxial.menegotto_pinto import MenegottoPinto
from plastica.core.materials.uniaxial.tabulated import Tabulated

_BUILT_IN: dict[str, type[Material]] = {
    "von-mises": VonMises,
    "elastic": Elastic,
    "armstrong-frederick": ArmstrongFrederick,
    "tresca": Tresca,
    "rankine": Rankine,
    "mohr-coulomb": MohrCoulomb,
    "drucker-prager": DruckerPrager,
    "ottosen": Ottosen,
    "willam-warnke": WillamWarnke,
    "concrete": CrackingConcrete,
    "faglioni": Faglioni,
    "bilinear-steel": BilinearSteel,
    "menegotto-pinto": MenegottoPinto,
    "parabola-rectangle": ParabolaRectangle,
    "nbr-6118": Nbr6118,
    "carreira-chu": CarreiraChu,
    "eurocode-2": Eurocode2,
    "kent-park": KentPark,
    "mander": Mander,
    "table": Tabulated,
}
MATERIALS = Registry(_BUILT_IN)


def type_of(written: Data) -> str:
    """A grade implies its law."""
    if "type" in written or "grade" not in written:
        return written.get("type", "")
    if (grade := str(written["grade"])) not in GRADES:
        raise InvalidError(
            Message('there is no grade "{grade}"', grade=grade), suggestion(grade, GRADES), "grade"
        )
    return GRADES[grade]["type"]
