"""Checking a run's config, with errors that name the key."""

from pathlib import Path
from typing import Any

from jsonschema import ValidationError
from snakemake.exceptions import WorkflowError
from snakemake.utils import validate


def check(config: dict[str, Any], schema: Path) -> None:
    """Check `config` against a schema, and fill in the schema's defaults."""
    try:
        validate(config, str(schema))
    except WorkflowError as error:
        cause = error.__context__
        if not isinstance(cause, ValidationError):
            raise
        key = ".".join(map(str, cause.absolute_path)) or "the top level"
        raise WorkflowError(f"Bad config, at {key}: {cause.message}") from None
