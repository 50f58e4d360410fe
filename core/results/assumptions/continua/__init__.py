"""What the meshes and theories of continua leave out."""
