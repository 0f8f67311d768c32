"""JSON texts, sound and damaged, and what Python's `json` makes of them."""

import json
import math
import struct
from collections.abc import Iterator
from random import Random

CHARACTERS = 'ab "\\/\b\f\n\r\t\0\x1f\x7f\x80é€\u2028\ud7ff\ue000\uffff😀\U0010ffff'
SLIPS = [*(bytes([byte]) for byte in b'[]{},:"\\ -+.eE01tn\0\n\xff\xc3\xed'), b"\\u", b"\\ud800", b"NaN", b""]


def any_float(random: Random) -> float:
    number: float = struct.unpack(">d", random.randbytes(8))[0]
    return number if math.isfinite(number) else 0.5


def any_text(random: Random) -> str:
    pieces = random.choices([*CHARACTERS, "a plain run"], k=random.randrange(8))
    return "".join(pieces)


def any_value(random: Random, depth: int) -> object:
    kind = random.randrange(8 if depth else 5)
    if kind == 0:
        return random.choice([None, True, False, 2**63 - 1, 2**63, -(2**63), -(2**63) - 1, 2**64, -0.0])
    if kind == 1:
        return random.choice([1, -1]) * random.getrandbits(random.randrange(1, 72))
    if kind == 2:
        return random.choice([any_float(random), round(random.uniform(-1000, 1000), random.randrange(6))])
    if kind < 5:
        return any_text(random)
    values = [any_value(random, depth - 1) for _ in range(random.randrange(5))]
    return values if kind == 5 else {any_text(random): value for value in values}


def refuse(word: str) -> None:
    raise ValueError(word)


def answer(text: bytes) -> str | None:
    """None where the two are meant to differ: sx keeps a repeated key, and the text of a float that is too large."""
    differences: list[bool] = []

    def to_object(members: list[tuple[str, object]]) -> dict[str, object]:
        differences.append(len(dict(members)) < len(members))
        return dict(members)

    def to_float(digits: str) -> float:
        differences.append(math.isinf(float(digits)))
        return float(digits)

    try:
        value = json.loads(text.decode(), parse_constant=refuse, object_pairs_hook=to_object, parse_float=to_float)
        # This fails on half a surrogate pair, which sx refuses.
        indented = json.dumps(value, ensure_ascii=False, indent=2).encode()
    except ValueError:
        return "refused"
    compact = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return None if any(differences) else f"{compact} {indented.hex()}"


def damaged(random: Random, text: bytes) -> bytes:
    at = random.randrange(len(text) + 1)
    rest = text[at + random.randrange(3) :] if random.random() < 0.9 else b""
    return text[:at] + random.choice(SLIPS) + rest


def documents(random: Random) -> Iterator[tuple[bytes, str]]:
    """One document in several spellings, and damaged copies of it, each with its answer."""
    indent = random.choice([None, 1, "\t"])
    text = json.dumps(any_value(random, 4), ensure_ascii=random.random() < 0.5, indent=indent)
    for copy in (text.encode(), *(damaged(random, text.encode()) for _ in range(4))):
        if (expected := answer(copy)) is not None:
            yield copy, expected
    marked = "\ufeff" + text.replace("\n", "\r\n")
    yield marked.encode(random.choice(["utf-8", "utf-16-le", "utf-16-be"])), str(answer(text.encode()))
