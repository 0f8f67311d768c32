"""The twin of sieve.sx."""


def count_primes(limit: int) -> int:
    crossed = bytearray(limit)
    count = 0
    for n in range(2, limit):
        if crossed[n]:
            continue
        count += 1
        multiple = n * n
        while multiple < limit:
            crossed[multiple] = True
            multiple += n
    return count


print(count_primes(5_000_000))
