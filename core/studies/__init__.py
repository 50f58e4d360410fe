"""Many runs of one model: grids, random samples and mesh refinement, here or on a cluster."""
