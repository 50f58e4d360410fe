"""Every template, in the order in which the window offers them."""

from plastica.core.model.templates.common import STEEL_TEMPLATES, Template
from plastica.core.model.templates.concrete import CONCRETE_TEMPLATES
from plastica.core.model.templates.soil import Footing, Slope

TEMPLATES: tuple[type[Template], ...] = (*STEEL_TEMPLATES, Footing, Slope, *CONCRETE_TEMPLATES)
