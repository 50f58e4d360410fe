"""Scripts for OpenSeesPy."""
