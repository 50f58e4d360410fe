"""Every template, in the order in which the window offers them."""

from plastica.core.model.concrete_templates import CONCRETE_TEMPLATES
from plastica.core.model.soil_templates import Footing, Slope
from plastica.core.model.templates import STEEL_TEMPLATES, Template

TEMPLATES: tuple[type[Template], ...] = (*STEEL_TEMPLATES, Footing, Slope, *CONCRETE_TEMPLATES)
