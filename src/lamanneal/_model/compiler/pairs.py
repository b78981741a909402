"""Sums over pairs: of products a * b, or of equalities a == b.

Each node that takes part gets a site, which caches what its partners add up to: one local field
for products, or an amount for each value for equalities. A proposal then costs a look-up, and
only an accepted move visits the partners.

The form adds the same terms in another order. Multiplying a factor out is exact for whole numbers
below 2**53; precision.py sets a factor apart if too much of the product could cancel.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.compiler.linear import combine_terms
from lamanneal._model.compiler.nodes import Finish, Nodes, distinct, ragged
from lamanneal._model.compiler.precision import must_be_exact
from lamanneal._model.compiler.rounding import grid_rounders
from lamanneal._model.graph import Floats, Ids
from lamanneal._model.ops import Op

ONE = -1  # in place of a node, for the constant part of a factor
# A factor with up to this many terms is multiplied out wherever it is used.
SHORT_FACTOR = 4
# With fewer pairs for each site, visiting them is as quick.
LEAST_PAIRS_A_SITE = 1.25
MOST_CACHED_AMOUNTS = 30_000_000
# From this share of nonzero couplings, whole rows are quicker to add than scattered entries.
DENSE = 0.4


class Pairs(NamedTuple):
    """The sites of all forms. A form is a PAIRS node, and its sites follow each other."""

    form: Ids
    node: Ids
    width: Ids  # 0 for products; for equalities, how many values there are from `low` on
    low: Floats
    rounder: Floats
    starts: NDArray[np.int64]
    partners: Ids
    couplings: Floats


def _factors(nodes: Nodes, chosen: Ids, opened: Any) -> tuple[Any, Any, Any, Any]:
    """Each chosen node as terms: their first places and counts, and then nodes and weights."""
    starts = np.searchsorted(nodes.rows, np.stack([chosen, chosen + 1]))
    with_offset = opened & (nodes.offset[chosen] != 0)
    lengths = np.where(opened, starts[1] - starts[0], 1)
    counts = lengths + with_offset
    owner, place = ragged(counts)
    at = np.minimum(starts[0][owner] + place, len(nodes.rows) - 1)
    atoms, weights = nodes.columns[at], nodes.weights[at]
    firsts = np.cumsum(counts) - counts
    atoms[firsts[~opened]], weights[firsts[~opened]] = chosen[~opened], 1
    lasts = (firsts + lengths)[with_offset]
    atoms[lasts], weights[lasts] = ONE, nodes.offset[chosen[with_offset]]
    return firsts, counts, atoms, weights


def _multiplied_out(nodes: Nodes, edges: NDArray[Any]) -> tuple[Any, Any, Any, Any]:
    """For terms that are products: the term, two nodes and a weight for each part."""
    lengths = np.bincount(nodes.rows, minlength=nodes.count)
    real_terms = np.bincount(nodes.rows[~nodes.whole[nodes.columns]], minlength=nodes.count)
    openable = (nodes.op == Op.SUM) & (nodes.finish == Finish.NONE) & (real_terms == 0)
    openable &= ~nodes.rigid & ~nodes.apart
    products = nodes.columns[edges]
    a, b = nodes.operands[products, :2].T
    swap = lengths[a] < lengths[b]
    a, b = np.where(swap, b, a), np.where(swap, a, b)
    uses = nodes.uses()
    unshared = (uses[a] == 1) & (uses[products] == 1)
    open_a = openable[a] & ((lengths[a] <= SHORT_FACTOR) | unshared)
    open_b = openable[b] & (lengths[b] <= SHORT_FACTOR)
    fits = (open_a | nodes.whole[a]) & (open_b | nodes.whole[b])
    edges, a, b, open_a, open_b = edges[fits], a[fits], b[fits], open_a[fits], open_b[fits]
    if not (open_a.any() or open_b.any()):
        return edges, a, b, nodes.weights[edges]
    firsts_a, counts_a, atoms_a, weights_a = _factors(nodes, a, open_a)
    firsts_b, counts_b, atoms_b, weights_b = _factors(nodes, b, open_b)
    owner, place = ragged(counts_a * counts_b)
    in_a, in_b = np.divmod(place, counts_b[owner])
    in_a, in_b = in_a + firsts_a[owner], in_b + firsts_b[owner]
    weights = nodes.weights[edges][owner] * weights_a[in_a] * weights_b[in_b]
    return edges[owner], atoms_a[in_a], atoms_b[in_b], weights


def _forms(
    nodes: Nodes, parts: tuple[Any, Any, Any, Any], of_equalities: bool, tolerated: Floats
) -> Pairs | None:
    """Takes these parts out of their sums, where that pays."""
    from scipy import sparse  # slow to import

    edges, a, b, weights = parts
    rows, paired = nodes.rows[edges], (a != b) & (a != ONE) & (b != ONE)
    if not paired.any():
        return None
    sums, form = distinct(rows[paired].astype(np.int64))
    ends = np.stack([a[paired], b[paired]])
    sites, site = distinct((form * nodes.count + ends).ravel())
    site_form, site_node = np.divmod(sites, nodes.count)
    firsts = np.searchsorted(site_form, np.arange(len(sums)))
    site_counts = np.bincount(site_form)
    low = np.minimum.reduceat(nodes.low[site_node], firsts)
    width = (
        np.maximum.reduceat(nodes.high[site_node], firsts) - low + 1 if of_equalities else 0 * low
    )
    reach = 1 if of_equalities else nodes.sizes(ends[0]) * nodes.sizes(ends[1])
    bound = np.bincount(form, abs(weights[paired]) * reach).astype(float)
    rounder, exact, fine = grid_rounders(
        form,
        weights[paired],
        reach,
        bound,
        np.where(must_be_exact(nodes)[sums], 0, tolerated[sums]),
    )
    pays = fine & (np.bincount(form) >= LEAST_PAIRS_A_SITE * site_counts)
    pays &= np.cumsum(pays * width * site_counts) <= MOST_CACHED_AMOUNTS
    if not pays.all():
        kept = np.isin(rows, sums[pays])
        return _forms(
            nodes, (edges[kept], a[kept], b[kept], weights[kept]), of_equalities, tolerated
        )

    taken = np.zeros(nodes.count, bool)
    taken[sums] = True
    remaining = np.ones(len(nodes.rows), bool)
    remaining[edges[taken[rows]]] = False
    nodes.keep_terms(remaining)
    single = taken[rows] & ~paired
    _add_unpaired(nodes, rows[single], a[single], b[single], weights[single], of_equalities)
    made = nodes.append(Op.PAIRS, len(sums), -bound, bound, exact)
    nodes.add_terms((sums, made, 1))
    nodes.add_members(made[site_form], site_node)

    site, both = site.reshape(2, -1).astype(np.int32), np.tile(weights[paired], 2)
    where = site.ravel(), site[::-1].ravel()
    matrix = sparse.csr_array((both, where), shape=(len(sites), len(sites)))
    starts: Any
    starts, partners, couplings = matrix.indptr, matrix.indices, matrix.data
    if not of_equalities and len(sums) == 1 and matrix.nnz >= DENSE * len(sites) ** 2:
        every = np.arange(len(sites), dtype=np.int32)
        starts, partners = np.arange(len(sites) + 1) * len(sites), np.tile(every, len(sites))
        couplings = matrix.toarray().ravel()
    of_sites = made[site_form], site_node, width[site_form], low[site_form], rounder[site_form]
    return Pairs(*of_sites, starts.astype(np.int64), partners, couplings)


def _add_unpaired(nodes: Nodes, rows: Ids, a: Ids, b: Ids, weights: Floats, equal: bool) -> None:
    constant = (a == b) & (equal | (a == ONE))
    nodes.offset += np.bincount(rows[constant], weights[constant], nodes.count)
    columns = np.maximum(a, b)
    squared = (a == b) & ~constant & ~nodes.is_binary()[a]
    bases, which = distinct(a[squared].astype(np.int64))
    squares = nodes.append(Op.MULTIPLY, len(bases), 0, nodes.sizes(bases) ** 2, True, bases, bases)
    columns[squared] = squares[which]
    nodes.add_terms((rows[~constant], columns[~constant], weights[~constant]))


def extract_pairs(nodes: Nodes, tolerated: Floats) -> Pairs:
    found = []
    for op in (Op.MULTIPLY, Op.EQUAL):
        edges = np.flatnonzero(((nodes.op == op) & ~nodes.rigid & ~nodes.apart)[nodes.columns])
        edges = edges[~nodes.rigid[nodes.rows[edges]]]
        if not len(edges):
            continue
        if op == Op.MULTIPLY:
            parts = _multiplied_out(nodes, edges)
        else:
            a, b = nodes.operands[nodes.columns[edges], :2].T
            fits = nodes.whole[a] & nodes.whole[b]
            parts = edges[fits], a[fits], b[fits], nodes.weights[edges[fits]]
        if forms := _forms(nodes, parts, op == Op.EQUAL, tolerated):
            found.append(forms)
            combine_terms(nodes)
    return joined(found)


def joined(found: list[Pairs]) -> Pairs:
    ids, floats = np.zeros(0, np.int32), np.zeros(0)
    whole = Pairs(ids, ids, ids, floats, floats, np.zeros(1, np.int64), ids, floats)
    for part in found:
        shifted = part._replace(
            starts=part.starts[1:] + whole.starts[-1], partners=part.partners + len(whole.node)
        )
        columns: Any = zip(whole, shifted, strict=True)
        whole = Pairs(*(np.append(a, b) for a, b in columns))
    return whole
