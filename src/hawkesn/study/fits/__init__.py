"""Every model fitted to every cascade, in shards. Most experiments start from these fits."""
