"""From a model to nodes, element groups and degrees of freedom."""
