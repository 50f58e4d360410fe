"""All mechanics and data. Imports neither Qt nor VTK."""
