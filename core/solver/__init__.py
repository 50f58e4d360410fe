"""From a mesh to a stream of events."""
