"""What `make` prints while a run goes, and when it ends."""
