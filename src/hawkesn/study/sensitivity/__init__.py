"""How each verdict depends on the choices that the paper leaves open."""
