"""Each source of chance has its own stream, so that one never disturbs another."""

from hashlib import sha256

import numpy as np


def stream(seed: int, *labels: object) -> np.random.Generator:
    digest = sha256(repr((int(seed), *map(str, labels))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16]))


def replication_seed(seed: int, replication: int) -> int:
    """Replication 0 uses the seed itself. Other seeds are short enough to survive a spreadsheet."""
    return int(stream(seed, "replication", replication).integers(10**15)) if replication else seed
