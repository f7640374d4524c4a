"""Beyond the paper: the forecasts with intervals."""
