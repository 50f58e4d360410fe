"""Cross-sections. A new shape is a class here and a line in `SECTIONS`."""

from plastica.core.sections.catalogue import Catalogue
from plastica.core.sections.general import FibreList, General
from plastica.core.sections.i_section import ISection
from plastica.core.sections.polygons import Polygons
from plastica.core.sections.section import Section
from plastica.core.sections.shapes import Angle, Box, Channel, Circle, Rectangle, Tee, Tube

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
