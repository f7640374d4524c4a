"""The exports of social platforms."""
