"""The files of published data sets."""
