"""A small clean file for each reader, with an accent and a space in a name."""

import io
import math

import ezdxf

MODEL = """format = 1
title = "Viga"
[materials."aço um"]
type = "elastic"
E = 2.1e5
nu = 0.25
[points]
A = [0.0, 0.0]
B = [2.5, 0.0]
"""

DECK = """*HEADING
Viga
*NODE, NSET=All
1, 0.0, 0.0, 0.0
2, 2.5, 0.0, 0.0
3, 2.5, 1.0, 0.0
4, 0.0, 1.0, 0.0
15, 0.0, 0.0, 1.0
16, 2.5, 0.0, 1.0
17, 2.5, 1.0, 1.0
18, 0.0, 1.0, 1.0
*ELEMENT, TYPE=C3D8, ELSET=Body
7, 1, 2, 3, 4, 15, 16, 17, 18
*NSET, NSET=Left
1, 4, 15, 18
*NSET, NSET=Right
2, 3, 16, 17
*SURFACE, NAME=End
Body, S4
*MATERIAL, NAME="aço um"
*ELASTIC
2.1e5, 0.25
*SOLID SECTION, ELSET=Body, MATERIAL="aço um"
*BOUNDARY
Left, 1
1, 2, 3
4, 3
*STEP
*STATIC
*DSLOAD
End, P, -8.4e1
*END STEP
"""

MESH = """$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
1
1 7 "aço um"
$EndPhysicalNames
$Entities
0 1 1 0
4 0 0 0 0 1 0 1 7 0
1 0 0 0 2.5 1 0 0 0
$EndEntities
$Nodes
1 4 11 14
2 1 0 4
11
12
13
14
0.0 0.0 0.0
2.5e0 0.0 0.0
2.5 1.0 0.0
0.0 1.0 0.0
$EndNodes
$Elements
2 2 1 2
1 4 1 1
1 14 11
2 1 3 1
2 11 12 13 14
$EndElements
"""

OLD_MESH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
1
1 7 "aço um"
$EndPhysicalNames
$Nodes
4
11 0.0 0.0 0.0
12 2.5e0 0.0 0.0
13 2.5 1.0 0.0
14 0.0 1.0 0.0
$EndNodes
$Elements
2
1 1 2 7 4 14 11
2 3 2 0 1 11 12 13 14
$EndElements
"""

VTK = """# vtk DataFile Version 4.2
aço um
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 4 double
0.0 0.0 0.0
2.5e0 0.0 0.0
2.5 1.0 0.0
0.0 1.0 0.0
CELLS 1 5
4 0 1 2 3
CELL_TYPES 1
9
"""

TABLE = """name,type,E (MPa),nu
aço um,elastic,2.1e5,0.25
name,type,material,b (cm),h (cm)
beam,rectangle,aço um,10,20
name,x (m),y (m)
A,0.0,0.0
B,2.5,0.0
name,from,to,section
M,A,B,beam
at,fix
A,ux uy rz
case,at,fy (kN)
main,B,-1.4
"""

INSANE = """<?xml version='1.1' encoding='UTF-8'?>
<Insane xmlns="http://www.dees.ufmg.br">
  <Solution class="SteadyState"/>
  <Model class="FemModel">
    <ProblemDriver>Parametric</ProblemDriver>
    <GlobalAnalysisModel>PlaneStress</GlobalAnalysisModel>
    <MaterialList>
      <Material class="LinearElasticIsotropic" label="aço um">
        <Elasticity>2.1e5</Elasticity>
        <Poisson>0.25</Poisson>
      </Material>
    </MaterialList>
    <DegenerationList>
      <Degeneration class="PrescribedDegeneration" label="plate">
        <CSMaterial>aço um</CSMaterial>
        <Thickness>0.5</Thickness>
      </Degeneration>
    </DegenerationList>
    <NodeList>
      <Node label="1"><Coord>0.0 0.0 0.0</Coord>
        <NodeValues><DOFLabels>Dx Dy</DOFLabels><Restraints>true true</Restraints></NodeValues></Node>
      <Node label="2"><Coord>2.5 0.0 0.0</Coord></Node>
      <Node label="3"><Coord>2.5 1.0 0.0</Coord></Node>
      <Node label="4"><Coord>0.0 1.0 0.0</Coord>
        <NodeValues><DOFLabels>Dy Dx</DOFLabels><Restraints>false true</Restraints></NodeValues></Node>
    </NodeList>
    <ElementList>
      <Element class="ParametricElement.Quadrilateral.Q4" label="1">
        <Incidence>1 2 3 4</Incidence>
        <AnalysisModel>PlaneStress</AnalysisModel>
        <IntegrationOrder>2 2 0</IntegrationOrder>
        <ElmDegenerations>plate</ElmDegenerations>
      </Element>
    </ElementList>
  </Model>
  <LoadingList>
    <Loading label="pull"><NodeLoad node="2">10.5 0.0</NodeLoad><NodeLoad node="3">10.5 0.0</NodeLoad></Loading>
  </LoadingList>
  <ScalarFunctions>
    <ScalarFunction type="ConstantFunction" label="twice"><Amplitude>2</Amplitude></ScalarFunction>
  </ScalarFunctions>
  <LoadCombinations>
    <LoadCombination label="1"><LoadCase loading="pull" inc="false" scalarFunction="twice"/></LoadCombination>
  </LoadCombinations>
</Insane>
"""

_LINES = ((0.0, 0.0, 0.0, 1.0), (0.0, 1.0, "2.5e0", 1.0))
DRAWING = (
    "0\nSECTION\n2\nENTITIES\n"
    + "".join(
        "0\nLINE\n8\naço um\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n".format(*each) for each in _LINES
    )
    + "0\nENDSEC\n0\nEOF\n"
)

SAMPLES = {
    "model.toml": MODEL,
    "deck.inp": DECK,
    "mesh.msh": MESH,
    "old.msh": OLD_MESH,
    "grid.vtk": VTK,
    "table.csv": TABLE,
    "insane.xml": INSANE,
    "drawing.dxf": DRAWING,
}


def drawing(draw, units=6):
    """The text of a DXF file, in metres by default, after `draw(model space, document)`."""
    document, text = ezdxf.new(units=units), io.StringIO()
    draw(document.modelspace(), document)
    document.write(text)
    return text.getvalue()


def column_of_2006(concrete):
    """The round column of Fonseca (2006), in the form of the thesis's appendix B."""
    rings = [(0.1170, 22.5, 1.470e-3, "Concrete"), (0.1062, 22.5, 2.67e-4, "Concrete")]
    rings += [(0.06893, 22.5, 4.199e-3, "Concrete"), (0.1170, 0, 2e-4, "Steel")]
    fibres = [
        (radius, math.radians(first + 45 * k), *rest)
        for radius, first, *rest in rings
        for k in range(8)
    ]
    points = "".join(
        f'<CrossSectionPoint SectionCoord="{r * math.sin(turn):.3E} {r * math.cos(turn):.3E}" label="{label}">'
        f"<Area>{area:.3E} 1.000E00</Area><PointMaterial>{material}</PointMaterial>"
        "<PointConstitutiveModel>OnePointConstModel</PointConstitutiveModel>"
        "<PointAnalysisModel>EulerPoint</PointAnalysisModel></CrossSectionPoint>\n"
        for label, (r, turn, area, material) in enumerate(fibres, 1)
    )
    return f"""<Insane>
<OutPut><OutPutNode label="2"><OutPutDisplacement>dx</OutPutDisplacement></OutPutNode></OutPut>
<Solution class="EquilibriumPath"><NumMaxSteps>120</NumMaxSteps>
<Step class="StandardNewtonRapson"><NumMaxIterations>100</NumMaxIterations><Tolerance>0.0001</Tolerance></Step>
<IteractiveStrategyList><IteractiveStrategy class="DisplacementControl" LoadFactor="-0.00002">
<NodeControl>2</NodeControl><DirectionControl>1</DirectionControl></IteractiveStrategy></IteractiveStrategyList>
<ChangeLoadFactor>-0.00001</ChangeLoadFactor></Solution>
<Model class="FemModel"><ProblemDriver>ParametricFisicallyNonLinearSolidMech</ProblemDriver>
<MaterialList>{concrete}
<Material class="LinearPlasticIsotropic" label="Steel"><Elasticity>200000000</Elasticity><Poisson>0.3</Poisson>
<ShearModulus>20000000</ShearModulus><Yielding>450000</Yielding></Material></MaterialList>
<CrossSectionList><CrossSection label="section1">{points}</CrossSection></CrossSectionList>
<NodeList><Node label="2"><Coord>0.450 0 0</Coord><NodeValues><Restraints>false true true true true true</Restraints>
<Loads><Case label="1">-6000 0 0 0 0 0</Case></Loads></NodeValues></Node>
<Node label="1"><Coord>0 0 0</Coord><NodeValues><Restraints>true true true true true true</Restraints></NodeValues>
</Node></NodeList>
<ElementList><Element class="ParametricElement.Bar.HermiteL2" label="1"><Incidence>1 2</Incidence>
<AnalysisModel>EulerSpaceFrame</AnalysisModel><IntegrationOrder>2 1 1</IntegrationOrder>
<ElmCrossSections>section1 section1</ElmCrossSections></Element></ElementList>
<LoadCombinations><LoadCombination label="1"><LoadCase label="1" inc="true" factor="1.0"/></LoadCombination>
</LoadCombinations><GlobalAnalysisModel>EulerSpaceFrame</GlobalAnalysisModel></Model></Insane>
"""


def saved(folder, name, content):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path
