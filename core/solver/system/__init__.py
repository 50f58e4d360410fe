"""The discrete structure: assembly, restraints and factorisation."""
