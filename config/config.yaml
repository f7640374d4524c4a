# The demo: simulated cascades and small grids, with no download. README.md here has every key.
run: demo

datasets:
  simulated-small:
    simulate:
      cascades: 300
      min_size: 40
      models:
        mEXPN: {branching_factor: [1.2, 2.5], theta: [0.0003, 0.003], rho: [0.1, 0.3], N: [60, 400]}
        mPL: {branching_factor: [0.6, 0.9], theta: [0.3, 0.8], c: [30, 250], rho: [0.2, 0.4]}
  simulated-large:
    simulate:
      cascades: 200
      min_size: 100
      models:
        mEXPN: {branching_factor: [1.2, 2.5], theta: [0.0005, 0.005], rho: [0.1, 0.3], N: [200, 900]}
        mPLN: {branching_factor: [1.1, 2], theta: [0.3, 0.8], c: [60, 280], rho: [0.2, 0.4], N: [200, 900]}
        mQEXP: {branching_factor: [0.8, 0.95], theta: [1.6, 1.85], rho: [0.2, 0.4]}

best_fit: {bins: 5}

synthetic:
  bias: {grid_points: 7, runs: 200, batch: 100}
  intensity_gap: {histories: 200}
  size_distribution: {runs: 300}
  size_likelihood: {cascades: 60, runs: 500}
