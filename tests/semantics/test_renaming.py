from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st

from semantics.renaming import addresses, find_renaming, renamer
from semantics.terms import Address, Map, Node, equal
from tests.strategies import examples, randoms


def cells(count, mark="@"):
    return [Address(f"{mark}{n}") for n in range(1, count + 1)]


@st.composite
def results(draw, count):
    """A value and a store whose cells are much alike, and may point outside it."""
    pointers = st.sampled_from(cells(count + 1))
    contents = st.just(0) | pointers | st.tuples(pointers, pointers).map(lambda pair: Node("pair", pair))
    return [draw(contents), Map.of([(address, draw(contents)) for address in cells(count)])]


def turns(renaming, left, right):
    one_to_one = len(set(renaming.values())) == len(renaming)
    return one_to_one and all(map(equal, map(renamer(renaming), left), right))


def shuffled(terms, random):
    used = addresses(*terms)
    return list(map(renamer(dict(zip(used, random.sample(cells(len(used), "@n"), len(used)), strict=True))), terms))


@examples(3)
@given(st.integers(1, 12).flatmap(results), randoms)
def test_every_renaming_is_found(left, random):
    right = shuffled(left, random)
    assert turns(find_renaming(left, right), left, right)


@examples(3)
@given(st.integers(1, 3).flatmap(lambda count: st.tuples(results(count), results(count))))
def test_it_agrees_with_trying_every_renaming(pair):
    left, right = pair
    names = cells(len(left[1].entries) + 1)
    exists = any(turns(dict(zip(names, order, strict=True)), left, right) for order in permutations(names))
    found = find_renaming(left, right)
    assert turns(found, left, right) if exists else found is None


def rings(*lengths):
    names = iter(cells(sum(lengths)))
    made = [[next(names) for _ in range(length)] for length in lengths]
    return [0, Map.of([(address, ring[index - 1]) for ring in made for index, address in enumerate(ring)])]


@given(randoms)
def test_garbage_that_looks_alike_from_nearby(random):
    leaves = cells(6)
    pairs = [(Address(f"@{7 + n}"), Node("pair", (leaves[2 * n], leaves[2 * n + 1]))) for n in range(3)]
    for left in [0, Map.of([*((leaf, 0) for leaf in leaves), *pairs])], rings(15, 16, 15):
        right = shuffled(left, random)
        assert turns(find_renaming(left, right), left, right)
    assert find_renaming(rings(14, 16), rings(15, 15)) is None


def test_fixed_addresses_stay():
    one, two = cells(2)
    assert find_renaming([one], [two]) == {one: two}
    assert find_renaming([one], [two], fixed=[one]) is None
    assert find_renaming([one, one], [one, two]) is None
    assert find_renaming([one, two], [one, one]) is None


def test_many_equal_cells():
    left, right = ([0, Map.of([(address, 0) for address in cells(5000, mark)])] for mark in ("@", "@n"))
    assert len(find_renaming(left, right)) == 5000
