"""Reading people's files, writing tables, and the workflow's stored formats."""
