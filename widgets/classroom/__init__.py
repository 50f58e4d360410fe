"""Views for teaching: the iterations, one material point, and the matrices."""
