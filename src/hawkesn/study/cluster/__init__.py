"""A run's jobs on a scheduler: submitting them, learning how they end, and leaving none behind.

The generic profile's scripts start once for each job and check, so they load nothing heavy.
"""
