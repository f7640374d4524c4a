"""The page that shows a run: results/RUN/index.html."""
