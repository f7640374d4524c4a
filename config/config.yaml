# The demo: simulated cascades and small grids, with no download. docs/workflow.md has every key.
run: demo

datasets:
  simulated-news:
    simulate: {cascades: 300}
  simulated-videos:
    simulate: {cascades: 300}
