"""Documents of a few megabytes for the JSON benchmark, each heavy in another kind of value."""

import json
from collections.abc import Callable
from random import Random

WORDS = ["the", "quick", "brown", "fox", "jumps", "over", "dogs"] * 10 + ["café", '"so"', "end.\n", "東京"]


def sentence(random: Random, length: int) -> str:
    return " ".join(random.choices(WORDS, k=length))


def records(random: Random) -> str:
    def record(number: int) -> dict[str, object]:
        place = {"city": sentence(random, 1), "code": random.randrange(100_000), "note": None}
        details = {"price": round(random.uniform(0, 500), 2), "tags": random.choices(WORDS, k=3), "place": place}
        return {"id": number, "name": sentence(random, 3), "active": random.random() < 0.5, **details}

    return json.dumps([record(number) for number in range(15_000)], indent=2)


def floats(random: Random) -> str:
    return json.dumps([[random.uniform(-180, 180), random.uniform(-90, 90)] for _ in range(60_000)])


def prose(random: Random) -> str:
    return json.dumps([sentence(random, 60) for _ in range(15_000)], ensure_ascii=False)


DOCUMENTS: dict[str, Callable[[Random], str]] = {write.__name__: write for write in (records, floats, prose)}
