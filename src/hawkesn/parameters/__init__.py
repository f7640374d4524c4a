"""Where parameters may lie, and local optimisation there. Nothing here knows of events."""
