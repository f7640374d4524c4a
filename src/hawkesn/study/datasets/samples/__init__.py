"""A converter for each public sample, from its published file to cascades."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from hawkesn.cascade import Cascade, Cascades, as_cascades
from hawkesn.errors import InputError
from hawkesn.study.datasets.samples import (
    pheme,
    reddit_ireland,
    seismic_large,
    twitter1516,
    twitter_urls,
    weibo_ced,
)

# Each gives, for every cascade of its source, that cascade or the reason to leave it out.
CONVERTERS: dict[str, Callable[[Path], Iterator[Cascade | str]]] = {
    "seismic-large": seismic_large.convert,
    "pheme": pheme.convert,
    "twitter1516": twitter1516.convert,
    "weibo-ced": weibo_ced.convert,
    "twitter-urls": twitter_urls.convert,
    "reddit-ireland": reddit_ireland.convert,
}


def convert(converter: str, path: Path) -> tuple[Cascades, dict[str, int]]:
    """The cascades in the order of their names, and how many were left out for each reason."""
    try:
        found = list(CONVERTERS[converter](path))
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InputError(f"{path} is not laid out as {converter} is ({cause})") from None
    kept = [one for one in found if isinstance(one, Cascade)]
    if not kept:
        raise InputError(f"{path} holds none of the cascades of {converter}")
    # An archive promises no order. Shorter names come first, so that numbers sort as numbers.
    kept.sort(key=lambda one: (len(str(one.name)), str(one.name)))
    left_out = Counter(one for one in found if isinstance(one, str))
    return as_cascades(kept), dict(sorted(left_out.items()))
