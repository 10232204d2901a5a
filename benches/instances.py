"""Seeded instances for the encodings in `programs/`, as facts."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random


def facts(name: str, rows: Iterable[tuple[object, ...]]) -> str:
    return "".join(f"{name}({','.join(map(str, row))}).\n" for row in rows)


def pairs(random: Random, nodes: int, count: int) -> set[tuple[int, int]]:
    found: set[tuple[int, int]] = set()
    while len(found) < count:
        first, second = random.sample(range(1, nodes + 1), 2)
        found.add((first, second))
    return found


def graph(nodes: int, edges: int, seed: int = 1) -> str:
    return f"node(1..{nodes}).\n" + facts("edge", sorted(pairs(Random(seed), nodes, edges)))


def graph_with_cycle(nodes: int, further_edges: int, seed: int = 1) -> str:
    random = Random(seed)
    order = random.sample(range(1, nodes + 1), nodes)
    edges = set(zip(order, order[1:] + order[:1], strict=True)) | pairs(random, nodes, further_edges)
    return f"node(1..{nodes}).\n" + facts("edge", sorted(edges))


def knight_moves(side: int) -> str:
    squares = [(row, column) for row in range(side) for column in range(side)]
    moves = [
        (a * side + b + 1, c * side + d + 1) for a, b in squares for c, d in squares if abs((a - c) * (b - d)) == 2
    ]
    return f"node(1..{side * side}).\n" + facts("edge", moves)


def distances(nodes: int, seed: int = 1) -> str:
    random = Random(seed)
    places = range(1, nodes + 1)
    lengths = [(x, y, random.randint(1, 99)) for x in places for y in places if x != y]
    return f"node(1..{nodes}).\n" + facts("length", lengths)


def knapsack(items: int, dimensions: int, seed: int = 1) -> str:
    random = Random(seed)
    sizes = [(item, dimension, random.randint(5, 99)) for item in range(items) for dimension in range(dimensions)]
    values = [(item, random.randint(5, 99)) for item in range(items)]
    capacities = [(dimension, items * 20) for dimension in range(dimensions)]
    return facts("size", sizes) + facts("value", values) + facts("capacity", capacities)


def project(jobs: int, seed: int = 1) -> str:
    random = Random(seed)
    durations = [(job, random.randint(1, 8)) for job in range(1, jobs + 1)]
    order = sorted({(min(pair), max(pair)) for pair in pairs(random, jobs, 2 * jobs)})
    uses = [(job, kind, random.randint(1, 9)) for job in range(1, jobs + 1) for kind in random.sample(range(4), 2)]
    limits = f"capacity(0..3,15).\nhorizon({3 * jobs}).\n"
    return facts("duration", durations) + facts("before", order) + facts("uses", uses) + limits


def packing(bins: int, capacity: int, slack: int, seed: int = 1) -> str:
    """Each bin is cut in four items that leave `slack` of it empty."""
    random = Random(seed)
    sizes: list[int] = []
    for _ in range(bins):
        cuts = sorted(random.sample(range(1, capacity - slack), 3))
        sizes += [end - start for start, end in zip([0, *cuts], [*cuts, capacity - slack], strict=True)]
    random.shuffle(sizes)
    return f"#const bins = {bins}.\n#const capacity = {capacity}.\n" + facts("size", enumerate(sizes))


def formula(existential: int, universal: int, terms: int, seed: int = 1) -> str:
    random = Random(seed)

    def term() -> tuple[str, ...]:
        variables = [-random.randint(1, existential), *random.sample(range(1, universal + 1), 3)]
        return tuple(f"({variable},{random.choice(['true', 'false'])})" for variable in variables)

    return f"exists(-{existential}..-1).\nforall(1..{universal}).\n" + facts("term", (term() for _ in range(terms)))


def framework(arguments: int, attacks: int, mutual: float, seed: int = 1) -> str:
    """Every argument has an attacker, so none is accepted for free. A share of the attacks is returned."""
    random = Random(seed)
    edges = {((target + random.randrange(arguments - 1)) % arguments + 1, target) for target in range(1, arguments + 1)}
    edges |= pairs(random, arguments, attacks - arguments)
    edges |= {(target, source) for source, target in sorted(edges) if random.random() < mutual}
    return f"arg(1..{arguments}).\n" + facts("att", sorted(edges))


# The tables of FIPS 46-3. Each box is its four rows of sixteen hexadecimal digits.
DES_PERMUTATIONS = {
    "ip": [start - 8 * step for start in (58, 60, 62, 64, 57, 59, 61, 63) for step in range(8)],
    "pc1": [start - 8 * step for start in (57, 58, 59) for step in range(8)]
    + [60, 52, 44, 36]
    + [start - 8 * step for start in (63, 62, 61) for step in range(8)]
    + [28, 20, 12, 4],
    "pc2": [14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2]
    + [41, 52, 31, 37, 47, 55, 30, 40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32],
    "p": [16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10]
    + [2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4, 25],
}
DES_BOXES = [
    "E4D12FB83A6C5907 0F74E2D1A6CB9538 41E8D62BFC973A50 FC8249175B3EA06D",
    "F18E6B34972DC05A 3D47F28EC01A69B5 0E7BA4D158C6932F D8A13F42B67C05E9",
    "A09E63F51DC7B428 D709346A285ECBF1 D6498F30B12C5AE7 1AD069874FE3B52C",
    "7DE3069A1285BC4F D8B56F03472C1AE9 A690CB7DF13E5284 3F06A1D8945BC72E",
    "2C417AB6853FD0E9 EB2C47D150FA3986 421BAD78F9C5630E B8C71E2D6F09A453",
    "C1AF92680D34E75B AF427C9561DE0B38 9EF528C3704A1DB6 432C95FABE17608D",
    "4B2EF08D3C975A61 D0B7491AE35C2F86 14BDC37EAF680592 6BD814A7950FE23C",
    "D2846FB1A93E50C7 1FD8A374C56B0E92 7B419CE206ADF358 21E74A8DFC90356B",
]


def ones(block: int) -> list[int]:
    """The places of the ones among 64 bits, from 1 at the left."""
    return [place for place in range(1, 65) if block >> (64 - place) & 1]


def des(key: int, text: int) -> str:
    tables = "".join(facts(name, enumerate(table, 1)) for name, table in DES_PERMUTATIONS.items())
    entries = [
        (box, row, column, int(digit, 16))
        for box, rows in enumerate(DES_BOXES)
        for row, digits in enumerate(rows.split())
        for column, digit in enumerate(digits)
    ]
    given = [(name, place) for name, block in (("key", key), ("text", text)) for place in ones(block)]
    return tables + facts("sbox", entries) + facts("given", given)


def shop(jobs: int, machines: int, order: str, seed: int = 1) -> str:
    """Durations from 1 to 99. The `order` of the machines is "own" to each job, or the "same" for all."""
    random = Random(seed)
    rows = []
    for job in range(1, jobs + 1):
        route = random.sample(range(1, machines + 1), machines) if order == "own" else range(1, machines + 1)
        rows += [(job, place, machine, random.randint(1, 99)) for place, machine in enumerate(route, 1)]
    return facts("op", rows)
