"""The paper's point forecasts, and the baselines that they are set beside."""
