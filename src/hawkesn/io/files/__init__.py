"""From bytes to text and JSON values."""
