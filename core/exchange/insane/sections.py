"""The materials and cross-sections of an INSANE model."""

from typing import Any

from plastica.core.base.messages import Message
from plastica.core.exchange.draft import Draft
from plastica.core.exchange.insane.xml_tree import Tag


class Properties:
    """INSANE's laws for bars and fibres retrace their curves as they unload (Fonseca 2006, chapter 4)."""

    def __init__(self, draft: Draft, model: Tag) -> None:
        self.draft = draft
        self.shear_moduli: dict[str, tuple[float, float]] = {}
        """Each material's as the file gives it, and as its Poisson's ratio does."""
        self.sections = by_label(
            model.all("CrossSectionList/CrossSection", "DegenerationList/Degeneration")
        )
        for name, tag in by_label(model.all("MaterialList/Material")).items():
            material = draft.table("materials")[name] = self._material(tag)
            draft.lines["materials", name] = draft.path, tag.line
            modulus = material.get("E") or material.get("Ec") or 1000 * 0.85 * material["fck"] / 1.4
            if material["nu"] <= -1:
                raise tag.refusal("has a Poisson's ratio of -1 or less", "Correct it.")
            own = modulus / (2 + 2 * material["nu"]) or 1.0
            self.shear_moduli[name] = tag.number("ShearModulus", 0.0) or own, own
            tag.skip("Density", "ThermalCoeff", "DampingFactor")

    def _material(self, tag: Tag) -> dict[str, Any]:
        kind = tag.attribute("class").lower()
        concrete = {"nu": tag.number("Poisson", 0.2), "unloading": "retrace"}
        if kind == "linearelasticisotropic":
            return {
                "type": "elastic",
                "E": tag.number("Elasticity"),
                "nu": tag.number("Poisson", 0.0),
            }
        if kind == "linearplasticisotropic":
            steel = {
                "type": "bilinear-steel",
                "E": tag.number("Elasticity"),
                "nu": tag.number("Poisson", 0.0),
            }
            limit = {"eps_u": strain} if (strain := tag.number("EpsilonMax", 0.0)) else {}
            slope = {"Ep": value} if (value := tag.number("Hardening", 0.0)) else {}
            if slope:
                self.draft.note(
                    "<Hardening> is taken as the slope of stress against total strain after yield."
                )
            return steel | {"fy": tag.number("Yielding"), "unloading": "retrace"} | limit | slope
        if kind == "concretecarreira":
            keys = {"E": "E0", "fc": "Fc", "eps_c": "ec", "ft": "Ft", "eps_t": "et"}
            return {
                "type": "carreira-chu",
                **{key: abs(tag.number(name)) for key, name in keys.items()},
                **concrete,
            }
        if kind in ("concretenbr6118", "concretenb1"):
            self.draft.note(
                "NBR 6118 concrete has no tension, whose formulas need units that the file does not name."
            )
            law = {
                "type": "nbr-6118",
                "fck": tag.number("Fck"),
                "gamma_c": tag.number("Gamma_C", 1.4),
                "fctk": 0,
            }
            return law | concrete
        fix = "Use LinearElasticIsotropic, LinearPlasticIsotropic, ConcreteCarreira or ConcreteNBR6118."
        raise tag.refusal(
            Message("of class {attribute} is not supported", attribute=tag.attribute("class")), fix
        )

    def material_in(self, tag: Tag) -> str:
        if tag.text not in self.shear_moduli:
            raise tag.refusal(
                Message('names no material "{MATERIAL}"', MATERIAL=tag.text),
                "Define it in <MaterialList>.",
            )
        return tag.text

    def section_of(self, element: Tag) -> tuple[str, Tag]:
        tag = element.one("ElmDegenerations", "ElmCrossSections")
        if len(names := set(tag.text.split())) != 1 or not names <= self.sections.keys():
            raise tag.refusal(
                "must name one section that is defined",
                "Split a member that changes along its length.",
            )
        name = names.pop()
        self.sections[name].skip("GeometricProperties", "CalculatedGeometricProperties", "Height")
        return name, self.sections[name]

    def for_member(self, element: Tag, has_shear: bool) -> str:
        name, tag = self.section_of(element)
        sections = self.draft.table("sections")
        if name not in sections:
            points = tag.all("CrossSectionPoint", "DegenerationPoint")
            sections[name] = self._fibres(points) if points else self._general(tag)
            self.draft.lines["sections", name] = self.draft.path, tag.line
        if has_shear and sections[name]["type"] == "general":
            raise tag.refusal(
                "without points is not supported in a Timoshenko element", "Give its points."
            )
        return name

    def _general(self, tag: Tag) -> dict[str, Any]:
        material = self.material_in(tag.one("CSMaterial"))
        tag.skip("FormFactorY", "FormFactorZ", "Thickness")
        section = {"Iz": tag.number("Iz", 0.0), "Iy": tag.number("Iy", 0.0)}
        section["GJ"] = self.shear_moduli[material][0] * tag.number("Ix", 0.0)
        given = {key: value for key, value in section.items() if value}
        return {
            "type": "general",
            "material": material,
            "A": tag.one("Area").numbers(1, 2)[0],
            **given,
        }

    def _fibres(self, points: list[Tag]) -> dict[str, Any]:
        """Torsion is the fibres' polar moment, as in INSANE. An area's second number is read as its shear factor."""
        fibres = []
        torsion = 0.0
        shear = 0.0
        whole = 0.0
        for point in points:
            y, z = point.numbers(2, text=point.attribute("SectionCoord"))
            area, factor, *_ = *point.one("Area").numbers(1, 2), 1.0
            if factor != 1:
                self.draft.note(
                    "the second number of a fibre's <Area> is taken as its shear factor."
                )
            material = self.material_in(point.one("PointMaterial"))
            point.skip("PointConstitutiveModel", "PointAnalysisModel")
            given, own = self.shear_moduli[material]
            torsion += given * area * (y * y + z * z)
            shear = shear + given * area * factor
            whole = whole + own * area
            fibres.append({"y": y, "z": z, "area": area, "material": material})
        stiffness = {"shear_factor": shear / (whole or 1.0)} | ({"GJ": torsion} if torsion else {})
        return {"type": "fibres", "material": fibres[0]["material"], **stiffness, "fibres": fibres}


def by_label(tags: list[Tag]) -> dict[str, Tag]:
    found: dict[str, Tag] = {}
    for tag in tags:
        if found.setdefault(tag.attribute("label"), tag) is not tag:
            raise tag.refusal(
                Message('"{NAME}" is given twice', NAME=tag.attribute("label")),
                "Give each its own label.",
            )
    return found
