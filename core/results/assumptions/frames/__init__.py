"""What the theories of bars and beams leave out."""
