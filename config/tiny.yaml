# The smallest run that makes every output, for the tests. Its figures mean nothing.
run: tiny

datasets:
  simulated:
    simulate:
      cascades: 40
      min_size: 30
      models:
        mEXPN: {branching_factor: [1.5, 2.5], theta: [0.0005, 0.003], rho: [0.1, 0.3], N: [50, 120]}
        mPL: {branching_factor: [0.7, 0.9], theta: [0.4, 0.8], c: [30, 250], rho: [0.2, 0.4]}

shard_work: 60000
best_fit: {bins: 2}

synthetic:
  bias: {grid_points: 2, runs: 20, batch: 10}
  intensity_gap: {histories: 20}
  size_distribution: {runs: 30}
  size_likelihood: {cascades: 5, runs: 50}

forecast: {folds: 2, train_folds: 1, default_cascades: 4, prior_windows: 100}
