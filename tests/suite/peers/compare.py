"""Put random questions to the library, and compare its answers with those of Python and of C's mathematics.

usage: compare.py ROUNDS COMMAND...

COMMAND runs answers.sx. More rounds make a longer campaign, which starts with the questions of a shorter one.
"""

import base64
import binascii
import calendar
import contextlib
import ctypes
import ctypes.util
import hashlib
import hmac
import math
import os
import re
import struct
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal, getcontext
from fractions import Fraction
from random import Random

import documents

# The subject, its arguments, and the right answer.
Question = tuple[str, list[bytes], str]

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
LIBM = ctypes.CDLL(ctypes.util.find_library("m"))
UNARY = "tan asin acos atan sinh cosh tanh asinh acosh atanh exp exp2 expm1 log log2 log10 log1p cbrt erf erfc"
UNARY += " tgamma lgamma trunc round rint"
BINARY = "atan2 hypot fmod copysign nextafter"
TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:[0-5]\d)")


def shown(*values: object) -> str:
    return " ".join("null" if value is None else str(value) for value in values)


def json_texts(random: Random) -> Iterator[Question]:
    for text, expected in documents.documents(random):
        yield "json", [text], expected


def floats(random: Random) -> Iterator[Question]:
    power = math.ldexp(1, random.randrange(-1074, 1024))
    short = float(f"{random.randrange(1000)}e{random.randrange(-330, 310)}")
    for number in (documents.any_float(random), power, short, round(random.uniform(-1e6, 1e6), random.randrange(9))):
        single = random.choice([random.getrandbits(32), random.getrandbits(9) << 23, random.getrandbits(8)])
        yield "floats", [struct.pack(">d", number), single.to_bytes(4)], repr(number)


def nearest_single(text: str) -> bytes:
    exact = abs(Fraction(text))
    unit = Fraction(2) ** max(math.frexp(min(exact, Fraction(2**130)))[1] - 24, -149) if exact > 2**-200 else 1
    rounded = round(exact / unit) * unit
    return struct.pack(">f", math.copysign(rounded if rounded < 2**128 else math.inf, float(text)))


def decimals(random: Random) -> Iterator[Question]:
    getcontext().prec = 1200
    double = abs(random.choice([documents.any_float(random), random.random() * 2**60, random.random() * 1e-308]))
    single = random.randrange(0x7F7FFFFF)
    neighbours = [(double, math.nextafter(double, 0)), struct.unpack(">2f", struct.pack(">2I", single, single + 1))]
    texts = [repr(double), f"-{random.getrandbits(random.randrange(1, 80))}e{random.randrange(-360, 320)}"]
    for low, high in neighbours:
        midpoint = (Decimal(low) + Decimal(high)) / 2
        texts += [f"{midpoint:e}", f"{midpoint:.{random.randrange(15, 30)}e}"]
    texts.append(f"{Decimal(random.randrange(10_000)) / 2 ** random.randrange(24):f}")
    for text in texts:
        yield "decimal", [text.encode()], shown(struct.pack(">d", float(text)).hex(), nearest_single(text).hex())


def digests(random: Random) -> Iterator[Question]:
    first, second = (random.randbytes(random.randrange(140)) for _ in range(2))
    hashes = hashlib.sha256(first + second).hexdigest(), hmac.digest(first, second, "sha256").hex()
    texts = base64.b64encode(first).decode(), base64.urlsafe_b64encode(first).decode().rstrip("=")
    yield "digests", [first, second], shown(zlib.crc32(first + second), *hashes, *texts)
    # With a seed of 0, Python hashes bytes by SipHash-1-3 under a key of zeros.
    words = random.randbytes(16)
    yield "siphash", [words], shown(hash(words) % 2**64)


def base64_texts(random: Random) -> Iterator[Question]:
    sound = base64.b64encode(random.randbytes(random.randrange(9)))
    for text in (sound, documents.damaged(random, sound), bytes(random.choices(b"AQg/=", k=random.randrange(7)))):
        line, expected = text.replace(b"\n", b""), b"refused"
        with contextlib.suppress(binascii.Error):
            data = base64.b64decode(line + b"==")
            if line in (base64.b64encode(data), base64.b64encode(data).rstrip(b"=")):
                expected = data
        yield "base64", [text], expected.hex()


def unicode(random: Random) -> Iterator[Question]:
    edges = bytes.fromhex("7f 80 8f 90 9f a0 bf c0 c1 c2 df e0 ed ef f0 f4 f5 ff")
    sound = documents.any_text(random).encode()
    for text in (sound, sound + bytes(random.choices(edges, k=random.randrange(6))), documents.damaged(random, sound)):
        fault = None
        try:
            text.decode()
        except UnicodeDecodeError as error:
            fault = error.start
        mended = text.decode(errors="replace")
        units = random.choices([0x41, 0xD7FF, 0xD800, 0xDBFF, 0xDC00, 0xDFFF, 0xE000], k=4)
        wide = struct.pack("<4H", *units)
        forms = mended.encode(), mended.encode("utf-16-le"), wide.decode("utf-16-le", "replace").encode()
        yield "utf8", [text, wide], shown(fault, len(mended), *(form.hex() for form in forms))


def timestamp_of(moment: datetime) -> str:
    text = moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds")
    return text.rstrip("0").rstrip(".") + "Z"


def dates(random: Random) -> Iterator[Question]:
    year = random.choice([random.randrange(2, 9999), 100 * random.randrange(1, 100)])
    day = random.choice([random.randrange(365), 58, 59, 60, 364, 365])
    moment = datetime(year, 1, 1, tzinfo=UTC) + timedelta(day, random.randrange(86400), random.choice([0, 2500, 7]))
    arguments = [struct.pack(">q", n) for n in ((moment - EPOCH) // timedelta(seconds=1), moment.microsecond * 1000)]
    month_length = calendar.monthrange(moment.year, moment.month)[1]
    yield "date", arguments, shown(timestamp_of(moment), moment.isoweekday(), moment.timetuple().tm_yday, month_length)

    text = moment.astimezone(timezone(timedelta(minutes=random.randrange(-1439, 1440)))).isoformat()
    yield "timestamp", [text.encode()], timestamp_of(moment)
    at = random.randrange(4, len(text))
    text = text[:at] + random.choice("01239-+:.Z x") + text[at + 1 :]
    expected = "refused"
    with contextlib.suppress(ValueError):
        if TIMESTAMP.fullmatch(text):
            expected = timestamp_of(datetime.fromisoformat(text))
    # Python has no leap second.
    if text[17:19] != "60":
        yield "timestamp", [text.encode()], expected


def searches(random: Random) -> Iterator[Question]:
    lengths = random.randrange(30), random.randrange(1, 4), random.randrange(3)
    text, part, other = ("".join(random.choices("abc", [8, 4, 1], k=length)) for length in lengths)
    replaced = text.replace(part, other)
    expected = shown(text.find(part), text.rfind(part), text.count(part), replaced, replaced)
    yield "search", [text.encode(), part.encode(), other.encode()], expected


def integers(random: Random) -> Iterator[Question]:
    for subject, least in (("unsigned", 0), ("signed", -(2**63))):
        limits = range(least, least + 2**64)
        draws = (random.choice([1, -1]) * 2 ** random.randrange(65) + random.randrange(-1, 2) for _ in range(2))
        a, b = ((random.choice([n, n, random.getrandbits(64)]) - least) % 2**64 + least for n in draws)
        checked = [result if result in limits else None for result in (a + b, a - b, a * b)]
        first, second = a % 2**64, b % 2**64
        bits = f"{first:064b}"
        counts = bits.count("1"), 64 - first.bit_length(), 64 - len(bits.rstrip("0"))
        turned = int(bits[::-1], 2), int.from_bytes(first.to_bytes(8), "little"), int((bits * 2)[b % 64 :][:64], 2)
        saturated = min(max(a * b, limits[0]), limits[-1])
        expected = shown(*checked, saturated, *counts, *turned, first * second >> 64)
        yield subject, [first.to_bytes(8), second.to_bytes(8)], expected


def in_c(name: str, *arguments: float) -> float:
    function = getattr(LIBM, name)
    function.restype = ctypes.c_double
    return float(function(*map(ctypes.c_double, arguments)))


def maths(random: Random) -> Iterator[Question]:
    edges = [0.0, -0.0, math.inf, -math.inf, 0.49999999999999994, 2.0**52 - 0.5, 2.0**52 + 1, -0.5]
    choices = [random.choice(edges), random.uniform(-2, 2), random.randrange(-20, 20) / 2, documents.any_float(random)]
    x, y = random.choices(choices, k=2)
    results = [in_c(name, x) for name in UNARY.split()] + [in_c(name, x, y) for name in BINARY.split()]
    yield "maths", [struct.pack(">d", x), struct.pack(">d", y)], shown(*results)


SUBJECTS: list[Callable[[Random], Iterator[Question]]] = [
    *(json_texts, floats, decimals, digests, base64_texts),
    *(unicode, dates, searches, integers, maths),
]


def main() -> None:
    if os.environ.get("PYTHONHASHSEED") != "0":
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | {"PYTHONHASHSEED": "0"})
    random = Random(1)
    questions = [question for _ in range(int(sys.argv[1])) for subject in SUBJECTS for question in subject(random)]
    lines = "".join(shown(subject, *(part.hex() for part in arguments)) + "\n" for subject, arguments, _ in questions)
    run = subprocess.run(sys.argv[2:], input=lines.encode(), stdout=subprocess.PIPE, check=False)
    answers = run.stdout.decode(errors="replace").split("\n")[:-1]
    wrong = [(question, answer) for question, answer in zip(questions, answers, strict=False) if question[2] != answer]
    for (subject, arguments, expected), answer in wrong[:10]:
        print(f"{subject} {arguments}\n  expected {expected}\n  answered {answer}", file=sys.stderr)
    if len(answers) < len(questions):
        sys.exit(f"there is no answer to {questions[len(answers)]}")
    if wrong or run.returncode != 0:
        sys.exit(f"{len(wrong)} answers are wrong, and the status is {run.returncode}")
    print(f"{len(answers)} answers agree")


if __name__ == "__main__":
    main()
