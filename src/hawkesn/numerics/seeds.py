"""Random streams keyed by what they are for, so that sharding and cores change no result."""

import hashlib

import numpy as np


def stream(seed: int, *keys: object) -> np.random.Generator:
    """The generator for `seed` and `keys`, such as a purpose and a cascade's name."""
    digest = hashlib.blake2b("\x1f".join(map(str, (seed, *keys))).encode(), digest_size=16)
    return np.random.default_rng(int.from_bytes(digest.digest()))
