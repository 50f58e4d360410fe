"""Free meshes by gmsh, and the sizes asked of it."""
