"""Tables of counts for each period, read as events."""
