"""Cross-sections. A new shape is a module here and a line in `SECTIONS`."""

from plastica.core.sections.general import General
from plastica.core.sections.i_section import ISection
from plastica.core.sections.rectangle import Rectangle
from plastica.core.sections.section import Section

SECTIONS: dict[str, type[Section]] = {
    "I": ISection,
    "rectangle": Rectangle,
    "general": General,
}
