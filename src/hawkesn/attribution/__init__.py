"""Who caused whom: each event's likeliest parent, and its expected children and descendants."""
