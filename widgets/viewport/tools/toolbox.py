"""Every tool, by the name of its command. One that adds to a table of the model has that table's name."""

from plastica.widgets.viewport.tools import basic as tools
from plastica.widgets.viewport.tools import concrete as concrete_tools
from plastica.widgets.viewport.tools import meshes as mesh_tools
from plastica.widgets.viewport.tools import modify as modify_tools
from plastica.widgets.viewport.tools import shapes as shape_tools

TOOLS: dict[str, type[tools.Tool]] = {
    "select": tools.SelectTool,
    "points": tools.PointTool,
    "members": tools.MemberTool,
    "hinge": tools.HingeTool,
    "regions": shape_tools.RegionTool,
    "rectangle": shape_tools.RectangleTool,
    "circle": shape_tools.CircleTool,
    "hole": shape_tools.HoleTool,
    "curves": shape_tools.ArcTool,
    "solids": mesh_tools.BoxTool,
    "reinforcement": concrete_tools.BarTool,
    "plates": concrete_tools.PlateTool,
    "refine": mesh_tools.RefineTool,
    "node": mesh_tools.NodeTool,
    "triangle": mesh_tools.TriangleTool,
    "quadrilateral": mesh_tools.QuadrilateralTool,
    "patch": mesh_tools.PatchTool,
    "supports": tools.SupportTool,
    "loads": tools.LoadTool,
    "monitors": tools.MonitorTool,
    "pick": tools.PickTool,
    "move": modify_tools.MoveTool,
    "duplicate": modify_tools.CopyTool,
    "mirror": modify_tools.MirrorTool,
    "place": modify_tools.PasteTool,
}
