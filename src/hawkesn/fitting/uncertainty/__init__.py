"""Standard errors and intervals for any likelihood: by curvature, profile or posterior."""
