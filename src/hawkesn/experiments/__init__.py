"""The studies of the paper: tables in, tables out."""
