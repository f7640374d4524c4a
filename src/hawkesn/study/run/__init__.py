"""What surrounds the experiments in a run: its config, jobs, lock and records."""
