import pandas as pd
import pytest


@pytest.fixture
def fits_of():
    """Make a table of fits from columns that are one list for all models, or a list for each."""

    def fits(models, **columns):
        frames = []
        for model in models:
            own = {
                key: one[model] if isinstance(one, dict) else one for key, one in columns.items()
            }
            frame = pd.DataFrame(own)
            frames.append(frame.assign(cascade=[f"c{row}" for row in frame.index], model=model))
        return pd.concat(frames, ignore_index=True)

    return fits
