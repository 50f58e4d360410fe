"""The parts of the Study panel."""
