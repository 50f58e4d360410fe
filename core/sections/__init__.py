"""Cross-sections. A new shape is a class here and a line in `SECTIONS`."""

from plastica.core.sections.section import Section
from plastica.core.sections.shapes.catalogue import Catalogue
from plastica.core.sections.shapes.common import Angle, Box, Channel, Circle, Rectangle, Tee, Tube
from plastica.core.sections.shapes.general import FibreList, General
from plastica.core.sections.shapes.i_section import ISection
from plastica.core.sections.shapes.polygons import Polygons

SECTIONS: dict[str, type[Section]] = {
    "I": ISection,
    "catalogue": Catalogue,
    "rectangle": Rectangle,
    "circle": Circle,
    "tube": Tube,
    "box": Box,
    "channel": Channel,
    "T": Tee,
    "angle": Angle,
    "polygons": Polygons,
    "general": General,
    "fibres": FibreList,
}
