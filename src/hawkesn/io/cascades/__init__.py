"""From values to cascades."""
