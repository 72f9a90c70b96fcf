"""Seeded draws that are the same on every machine, and that reveal nothing of later ones."""

import hashlib
import secrets
from itertools import count

from autarkic_gambit.mechanisms.stages import Dice


def secret_seed() -> int:
    return secrets.randbits(128)


def seeded_dice(seed: int) -> Dice:
    """Each throw hashes the seed with a counter. Auction logs depend on this exact method."""
    counter = count()

    def throw(faces: int) -> int:
        bits = (faces - 1).bit_length()
        while True:
            digest = hashlib.shake_256(f"{seed}:{next(counter)}".encode()).digest(bits // 8 + 1)
            if (face := int.from_bytes(digest) % (1 << bits)) < faces:
                return face

    return throw
