"""`Model`."""

import copy
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from lamanneal._annealable import NativeProblem, Remainder, Start, Verdict
from lamanneal._layout import Layout, check_space, probe_shares
from lamanneal._lists import ListCells, Lists
from lamanneal._model import budget, forms
from lamanneal._model.collection import MODELS, Step, collect
from lamanneal._model.expression import Constant, Expression, Formula, Scalar, from_nodes
from lamanneal._model.fusion.conditions import is_kept_whole
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.kernel import Compiled, compile_model
from lamanneal._model.lines import current_line
from lamanneal._model.lists.variable import ListsVariable
from lamanneal._model.operations.operands import checked_constant, extremes, operand
from lamanneal._model.ops import Op
from lamanneal._model.ranks import Ranks, guarded, objective_nodes
from lamanneal._model.recurrence.stating import recurrence
from lamanneal._model.reports.explanation import Explainer
from lamanneal._model.reports.profile import profile
from lamanneal._model.reports.report import Report
from lamanneal._model.start import encoded_start, is_whole, open_share, pins_of, with_lists_of
from lamanneal._model.statement import Statement, agreement, identity
from lamanneal._model.statement.arrays import ArrayCondition
from lamanneal._model.statement.diagnosis import Diagnosis
from lamanneal._model.statement.evaluation import Evaluation, entries_of
from lamanneal._model.statement.requirements import Requirement, of_older_pickle
from lamanneal._native.kernel import Kernel
from lamanneal._schedules import (
    CONSTRAINED_HINTS,
    GUIDED_HINTS,
    MODEL_HINTS,
    Schedule,
    UphillHints,
    UphillLam,
)
from lamanneal._spaces import ArraySpace, Box, Permutations, Shape, checked_shape
from lamanneal._util import checks

_CACHED = ("_kernel", "_compiled", "_layout", "_statement", "_explainer", "_ranks")
# Beside lists, arrays up to about this many tables of items by lists get a node for each entry.
SCATTERED_TABLES = 4


def _as_whole(condition: Expression) -> tuple[forms.Form, tuple[int, ...]] | None:
    """Its form and shape; or those of the array of which it is `all`."""
    if isinstance(condition, Formula):
        return condition._form, condition.shape
    return (
        condition._graph.memo.get(("all", condition._node)) if type(condition) is Scalar else None
    )


class Model(NativeProblem):
    """A problem of your own, stated in numpy and solved at the speed of C.

    Make variables, compute with them as with arrays, name the objective, and pass the model to
    `anneal`. A state is a dict of arrays, by the variables' names. What you compute from a variable
    is an *expression*: an array whose values the search has yet to choose.

    | Kind | What an expression can do |
    | --- | --- |
    | Arithmetic | `+ - * / // % **`, `abs`, `sign`, `minimum`, `maximum`, `clip`, `astype` |
    | Functions | `square`, `sqrt`, `hypot`, `exp`, `log`, `log2`, `log10`, `sin`, `cos`, `tanh` |
    | Angles | `arctan`, `arctan2`, to which a zero has no sign |
    | Rounding | `floor`, `ceil`, `trunc`, `rint`, `round` |
    | Logic | Comparisons, `isclose`, `&`, `^`, `~`, the bar for "or", the `logical_` functions |
    | Cases | `where`, `select` |
    | Reductions | `sum`, `mean`, `average`, `prod`, `var`, `std`, `any`, `all` |
    | Masks | `where=` in `sum`, `mean`, `prod`, `var`, `std`, `any`, `all`, `min`, `max` |
    | Extremes | `min`, `max`, `ptp`, `argmin`, `argmax` |
    | Order | `sort`, `median`, and `quantile` and `percentile` at a constant `q` |
    | Sorted tables | `interp`, `searchsorted`, `digitize` |
    | Products | `@`, `dot`, `inner`, `outer`, `einsum`, `trace`, `linalg.norm` |
    | Along an axis | `cumsum`, `cumprod`, `diff`, `maximum.accumulate`, `minimum.accumulate` |
    | Counting | `bincount` with weights, `count_nonzero`, `isin`, `argsort` of a permutation |
    | Indexing | Slices, constant masks, index arrays, `take`, `take_along_axis`, `ix_` |
    | Shapes | `reshape`, `ravel`, `T`, `transpose`, `roll`, `flip`, `sliding_window_view` |
    | Joining | `stack`, `concatenate`, `r_`, `c_`, `tile`, `repeat`, `pad`, and their kin |
    | Matrices | `diag`, `diagonal`, `triu`, `tril` |
    | Entries that read each other | `Model.recurrence` |
    | Python | `len`, iteration, `sum`, and loops that build an expression from single elements |

    Anything else is an error at your line, with a hint. A model differs from numpy in these ways:

    - A state whose objective is NaN or infinite is forbidden. So is one in which an index leaves
      its array; an index that always would is an error at once.
    - `np.bincount(e)` has room for the largest value that `e` could have, or `minlength`.
    - All reals are float64, also where the dtype says float32. A zero has no sign, where it
      divides or in `arctan2`.
    - Small integer types stay small and wrap around as in numpy 2, also under numpy 1.
    - Sums of reals may be added up in another order. They can then differ from numpy's by the
      last digits of their largest term.

    Limits, past which you get an error:

    - 100,000,000 elements: entries of expressions and terms of sums. An entry of a table counts a
      quarter. So does one of an array of 1000 entries or more, and mostly only once, when it is
      reduced, however many steps made it: a matrix of 18,000 by 18,000 fits. `repr(model)` gives
      the count. Building and compiling take up to 250 bytes for each element.
    - Whole numbers are exact, and must stay below 2⁵³; those of variables within 2⁵².
      `astype(int)` of a real with no known bound forbids the state past 2⁴⁴.

    A model pickles, and runs without the GIL. It is compiled when it is first solved, and again
    after a change; a `time_limit` includes that. Once all variables are made, `copy.copy(model)`
    gives a variant, in which the same expressions can be put to other use. Change a model and its
    variants in one thread at a time. What none of them uses any more is freed.
    """

    _has_statement, _has_variants = True, False
    _arrays: tuple[ArrayCondition, ...] = ()
    _ranked: Ids = np.zeros(0, np.int32)  # all the objectives, if there are several

    def __new__(cls, *_arguments: Any, **_options: Any) -> Self:
        model = super().__new__(cls)
        MODELS[id(model)] = model
        return model

    def __init__(self) -> None:
        self._graph = Graph()
        self._spaces: dict[str, ArraySpace] = {}
        self._cells: list[Ids] = []
        self._objective, self._sign = np.zeros(0, np.int32), 1.0
        self._conditions: list[Ids] = []
        self._names: list[str] = []
        self._requirements: list[Requirement] = []

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_requirements" not in state:
            self._requirements = of_older_pickle(state)
        MODELS[id(self)] = self  # the oldest protocols of pickle go past `__new__`

    def _held_nodes(self) -> list[Ids]:
        inputs = forms.input_nodes(*(each.form for each in self._arrays))
        return [self._objective, self._ranked, *self._conditions, *inputs]

    def _renumbering(self, number: Ids) -> list[Step]:
        renumbered = {
            "_objective": number[self._objective],
            "_ranked": number[self._ranked],
            "_cells": [number[nodes] for nodes in self._cells],
            "_conditions": [number[nodes] for nodes in self._conditions],
            "_arrays": tuple(
                a._replace(form=forms.renumbered(a.form, number)) for a in self._arrays
            ),
        }
        # These would keep the old arrays.
        stale = [(vars(self).pop, name, None) for name in ("_statement", "_explainer", "_ranks")]
        return [(vars(self).update, renumbered), *stale]

    def __copy__(self) -> "Model":
        """A variant, with the same variables and expressions, and its own objective and rules."""
        collect(self._graph)
        variant = self._variant(lambda: self._graph)
        variant._has_variants = self._has_variants = True
        return variant

    def _detached(self) -> "Model":
        """A variant whose graph can grow in any thread, and is never renumbered."""
        return self._variant(self._graph.snapshot)

    def _variant(self, graph: Callable[[], Graph]) -> "Model":
        variant = Model.__new__(Model)
        with self._graph.lock:
            vars(variant).update(self.__getstate__(), _graph=graph())
            variant._conditions, variant._names = [*self._conditions], [*self._names]
            variant._requirements = [*self._requirements]
        return variant

    def variable(self, name: str, space: ArraySpace | Lists) -> Any:
        """Add an array of the space's shape, whose values the search chooses.

        Args:
            name: Its key in a state, as in `result.x[name]`.
            space: `Bits`, `Choices`, `Subsets`, `Permutations`, `Integers` or `Box`; or `Lists`,
                whose variable is no array, but has some.
        """
        if not isinstance(name, str):
            raise TypeError(f"name must be a str, not {name!r:.60}")
        if self._has_variants:
            raise ValueError(
                "a model and its copies share their variables: make all before copying"
            )
        if name in self._spaces:
            raise ValueError(f"the model already has a variable named {name!r}")
        if self._graph.unknown is not None:
            raise ValueError("make variables before model.recurrence, not within its function")
        space = check_space(space, "space")
        self._graph.reserve(space.n)
        low, high = (np.broadcast_to(bound, space.n) for bound in space._bounds())
        nodes = self._graph.add(Op.VARIABLE, [], low, high, not isinstance(space, Box))
        if isinstance(space, Permutations) and space.n:
            firsts = nodes[:: space._length].tolist()
            self._graph.permutations |= dict.fromkeys(firsts, space._length)
        self._spaces[name], self._graph.slips[name] = space, space._slip()
        self._cells.append(nodes)
        self._changed()
        if isinstance(space, ListCells):
            scattered = SCATTERED_TABLES * (space.lists.n + 1) * (space.lists.k + SCATTERED_TABLES)
            self._graph.most_scattered = max(self._graph.most_scattered, scattered)
            return ListsVariable(self._graph, space, nodes)
        return from_nodes(self._graph, nodes.reshape(space.shape), np.dtype(space._dtype))

    def recurrence(self, shape: Shape, function: Callable[[Any], Any]) -> Any:
        """The array of floats `t` for which `t == function(t)`: times of arrival, say, or stock.

        The function is called once, with an expression. Each entry of its result may read other
        entries of `t`, through constant or variable indices.

        - A state in which an entry depends on itself is forbidden. If every state is plainly
          such, that is an error at once.
        - Of `np.where`, only the branch that is taken is read. Nor is anything read that is
          multiplied by a constant 0.
        - The search is quickest where the function only picks entries, adds to them, and takes
          either maxima or minima.

        Args:
            shape: That of `t`, and of the function's result.
            function: Takes `t`, and returns it.
        """
        checks.function(function, "function")
        return recurrence(self._graph, checked_shape(shape, "shape"), function)

    def constant(self, array: Any) -> Any:
        """Copy a dense or `scipy.sparse` array into an expression, which variables can index."""
        if isinstance(array, Expression):
            return operand(self._graph, array)
        values = checked_constant(array)
        if isinstance(values, np.ndarray):
            return Constant(self._graph, values.copy())
        from scipy import sparse  # already loaded

        return Constant(self._graph, sparse.csr_array(values, copy=True))

    def minimize(self, objective: Any, *later: Any) -> None:
        """Make one number the objective, in place of any earlier ones; or several, by rank.

        With `minimize(vans, distance)`, no gain in distance pays for any loss in vans, whatever
        their scales. Whole numbers are compared exactly. Reals tie if they differ only by rounding:
        1e-15 of the terms that they add up, or with a `Box` 4e-15 of the real terms' range. To
        maximise one of them, negate it.

        - `cost` and `target_cost` are of the first objective; `Model.value` gives the others. A
          state in which any of them is NaN or infinite is forbidden.
        - The first is searched alone for half of each run's budget, and a default budget is
          doubled. The later ones share the rest, and each compiles the model once more. A
          `time_limit` that cuts `iterations` short may come before their turn.
        - Once the first reaches `target_cost`, the rest of that run's budget goes to the later
          ones. The call stops after that run.
        - `trace` and `tuning` are of the search for the first. A snapshot's `current_cost` and
          `temperature` are of the objective whose turn it is, and one `schedule` serves them all.
        """
        self._set_objectives((objective, *later), 1.0)

    def maximize(self, objective: Any, *later: Any) -> None:
        """As `minimize`, for all the objectives. The cost is then minus the first."""
        self._set_objectives((objective, *later), -1.0)

    def _set_objectives(self, objectives: tuple[Any, ...], sign: float) -> None:
        nodes, replaces = objective_nodes(self._graph, objectives), len(self._objective)
        self._objective, self._sign = guarded(self._graph, nodes[:1], nodes[1:]), sign
        self._ranked = nodes if len(nodes) > 1 else nodes[:0]
        self._changed()
        if replaces:
            collect(self._graph)

    def require(self, condition: Any, name: str | None = None) -> None:
        """Add a constraint: each element of `condition` must be true.

        A condition that is false is *violated* by an amount, which shows the search the way:

        - `a <= b`, `a >= b` and `a == b` by their distance.
        - `a < b` and `a > b` by the distance to the next whole number that fits. For reals it is
          the distance, but at least 0.001, or that share of their size if they are below 1.
        - `a & b` and `all` by the sum; `a | b` and `any` by the least.
        - `a != b`, any other truth value, and a comparison with NaN by 1.

        Whole numbers are compared exactly, and so are `<`, `>` and `!=`. Other reals may be off by
        a share of the largest size that either side can have: 1e-11 for an inequality, and 1e-9
        for an equality. That is never more than 1e-6, but an equality may also be off by 1e-15 of
        its sides' value. Under constraints, an objective beyond ±1e150 forbids a state.

        Bits of which exactly one, at most one or exactly k are set are kept so by the moves. Where
        such groups overlap the first is taken, so state the most important one first. A `start`
        that breaks such a group is mended.

        A condition that leaves an entry only one value *pins* it, as `x[kept] == old[kept]` does.
        The entry then leaves the search, and keeps that value even if nothing is feasible. Of
        `Lists`, pin `owner`, `previous` or both. Where pins tie many scattered items of a
        recurrence, a first state without a cycle may be hard to find: give the old plan as `start`.

        Args:
            condition: An array of conditions, or a list or generator of such arrays.
            name: Its key in `result.violations`; by default `"constraint 0"` and so on. Constraints
                with one name all hold, and their violations add up.
        """
        if not isinstance(name, str | None):
            raise TypeError(f"name must be a str, not {name!r:.60}")
        parts, is_listed = [], isinstance(condition, (list, tuple, Iterator))
        for each in condition if is_listed else [condition]:
            if callable(each):
                raise TypeError(
                    "a condition must be an expression: call the function on the variables"
                )
            expression = operand(self._graph, each)
            kind = expression.dtype.kind
            if kind != "b" and (kind == "f" or not set(extremes(expression)) <= {0, 1}):
                raise TypeError(
                    f"a condition must be true or false, not {expression.dtype}: compare it, as "
                    "in e <= 5. For bits, write b == 1 and b == 0: as in numpy, ~b is -1 - b"
                )
            parts.append(expression)
        listed, arrays = [np.zeros(0, np.int32)], []
        for part in parts:
            whole = _as_whole(part)
            if whole and is_kept_whole(self._graph, whole[0], math.prod(whole[1])):
                place = sum(map(len, [*self._conditions, *listed]))
                arrays.append(ArrayCondition(*whole, len(self._names), place, not part.shape))
            else:
                listed.append(part._nodes.ravel())
        nodes, self._arrays = np.concatenate(listed), (*self._arrays, *arrays)
        shapes = tuple(part.shape for part in parts)
        self._requirements.append(Requirement(current_line(), shapes, is_listed))
        self._names.append(f"constraint {len(self._names)}" if name is None else name)
        self._conditions.append(nodes)
        self._changed()

    def value(self, expression: Any, x: Any) -> Any:
        """What numpy gives for `expression` at the state `x`."""
        cells, expression = self._encode(x, "x"), operand(self._graph, expression)
        if isinstance(expression, Constant):
            return np.array(expression)[()]
        with self._graph.lock:
            collect(self._graph)
            form = expression._form if isinstance(expression, Formula) else None
            held = forms.input_nodes(form) if form else [expression._nodes]
            roots = forms.distinct_nodes(self._graph, *held)
            evaluation = Evaluation(self._graph, self._variables, roots)
            values, raises = evaluation.at(cells)
        if raises and (cycle := evaluation.cycle_at(values)):
            raise ValueError(f"this state is forbidden: {cycle}")
        if raises:
            raise IndexError(
                "this state is forbidden: an index leaves its array, or astype(int) is given a "
                "number that is huge or NaN"
            )
        with np.errstate(over="ignore"):
            found = entries_of(form, expression.shape, values) if form else values[held[0]]
            return np.asarray(found).astype(expression.dtype)[()]

    def cost(self, x: Any, /) -> float:
        """The objective at the state `x`, negated if it is maximised; inf if `x` is forbidden.

        Constraints play no part in it.
        """
        return self._statement.cost(self._encode(x, "x"))

    def explain(self, x: Any) -> Report:
        """A report on the state `x`, to print or to show in a notebook.

        It gives the objective, and each broken constraint with its name, its source line, and its
        worst elements: their index, their amount as in `result.violations`, and the values of the
        two sides. `item 2` counts within a list or generator, and `call 2` among the calls of
        `require` that share a name and a line, both from 0; `entry 2` counts within the flattened
        argument of `all` or `any`. `a >= b` may be shown as `b <= a`.

        An element is marked if the ranges of values show that it can never hold. Of a feasible
        state, the report gives each constraint's tightest inequality; of a forbidden one, the
        cause. Its wording may change between releases.
        """
        cells = self._encode(x, "x")
        values, raises = self._statement.evaluation.at(cells)
        objectives = values[self._statement.objective].tolist()
        if len(self._ranked) and not raises and math.isfinite(objectives[0]):
            objectives = self._ranks.values_at(cells)
        return self._explainer.report(cells, values, raises, objectives)

    def profile(self) -> Report:
        """A report of where a move's time goes, by source line, to print or to show in a notebook.

        It compiles the model anew, and samples a search of 0.6 s. A line in a function of your own
        counts for itself, not for its caller. Where several lines were compiled into one step,
        such as a formula over large arrays or a recurrence, its time is shared out by estimate.
        """
        own = Model.__new__(Model)  # sampling changes a kernel
        vars(own).update(self.__getstate__())
        own._compiled = compile_model(own._statement, own._layout, keeps_origins=True)
        schedule = own._default_schedule()._spec_for(own._uphill_hints)
        return profile(own._statement, own._compiled, own._requirements, schedule)

    def _changed(self) -> None:
        for name in _CACHED:
            vars(self).pop(name, None)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._spaces)

    @property
    def _variables(self) -> Ids:
        return np.concatenate([np.zeros(0, np.int32), *self._cells])

    @cached_property
    def _statement(self) -> Statement:
        with self._graph.lock:
            graph, objective = self._graph.snapshot(), (self._objective, self._sign)
            return Statement(
                graph, self._variables, *objective, self._conditions, self._arrays, self._names
            )

    @cached_property
    def _explainer(self) -> Explainer:
        return Explainer(self._statement, self._layout, self._requirements)

    @cached_property
    def _ranks(self) -> Ranks:
        return Ranks(self)

    @cached_property
    def _compiled(self) -> Compiled:
        return compile_model(self._statement, self._layout)

    def _seconds_compiling(self, since: float) -> float:
        compiled: Compiled | None = vars(self).get("_compiled")
        return compiled.seconds if compiled and compiled.begun >= since else 0

    def _create_kernel(self) -> Kernel:
        return self._compiled.kernel

    def _is_constrained(self) -> bool:
        return bool(self._conditions) and len(self._compiled.residuals.node) > 0

    def _violations(self, x: Any) -> dict[str, float]:
        return self._statement.judge(self._encode(x, "x"))[1]

    def _as_searched(self, x: Any) -> tuple[float, dict[str, float]]:
        cost, constraints, amounts = self._compiled.at(self._encode(x, "x"))
        return cost + 0.0, self._statement.by_name(constraints, amounts)

    def _verdict(self, x: Any, cost: float, violations: dict[str, float]) -> Verdict:
        cells = self._encode(x, "x")
        return agreement.verdict(self._statement, cells, cost, violations, lambda: self._compiled)

    def _sufficient_cost(self) -> float:
        return 0 if self._conditions and not len(self._objective) else -math.inf

    def _maximizes(self) -> bool:
        return self._sign < 0

    def _why_none_was_found(self) -> str:
        layout = self._layout
        evaluation = self._statement.evaluation
        states = [layout.sample(shares) for shares in probe_shares(layout.cells)]
        if all(cycles := [evaluation.cycle_at(evaluation.at(cells)[0]) for cells in states]):
            return f"in a random state, {cycles[0]}; {super()._why_none_was_found()}"
        for cells in states:
            if nan := Diagnosis(self._statement, layout, cells).of_objective():
                return f"the model's data holds NaN: {nan}. So {super()._why_none_was_found()}"
        return super()._why_none_was_found()

    def _why_infeasible(self, x: Any) -> str:
        diagnosis = Diagnosis(self._statement, self._layout, self._encode(x, "x"))
        nan = diagnosis.of_constraints(self._requirements)
        return f"The model's data holds NaN: {nan}" if nan else self._clash()

    def _clash(self) -> str:
        names = [*dict.fromkeys(repr(self._names[each]) for each in self._compiled.clashing)]
        if len(names) > 1:
            return f"No search can succeed, since {' and '.join(names[:5])} leave an entry no value"
        if names and not self._why_never_feasible():
            return f"No search can succeed, since {names[0]} cannot hold within the ranges and pins"
        return ""

    def _why_never_feasible(self) -> str:
        return self._explainer.why_never_feasible() if self._conditions else ""

    def _worst_element(self, x: Any) -> str:
        return self._explainer.worst_element(self._encode(x, "x"))

    def _default_iterations(self) -> int:
        alone = budget.default_iterations(self._compiled.layout, self._is_constrained())
        return 2 * alone if len(self._ranked) else alone  # the first objective gets half

    def _default_schedule(self) -> Schedule:
        return UphillLam()

    def _uphill_hints(self) -> UphillHints:
        if self._compiled.is_guided:
            return GUIDED_HINTS
        return CONSTRAINED_HINTS if self._is_constrained() else MODEL_HINTS

    def _can_forbid(self) -> bool:
        return bool(self._kernel.arguments["unbounded"] >= 0)

    def _identity(self) -> tuple[str, dict[str, Any]]:
        return "Model", identity.outline(self._statement, self._layout, len(self._ranked))

    def _details(self) -> dict[str, str]:
        later = self._ranks.statements() if len(self._ranked) else []
        return identity.details(self._statement, self._layout, later)

    def _has_moves(self) -> bool:
        return self._compiled.layout.has_moves()

    def _encode(self, x: Any, name: str) -> Any:
        return self._layout.encode(x, name)

    def _encode_start(self, x: Any) -> Start:
        start = encoded_start(self._layout, x)
        return () if len(start) and np.isnan(start).all() else (start,)

    def _unmended(self, start: Any, opened: Any) -> Any:
        if groups := self._compiled.structure:
            start = groups.to_user(groups.to_search(start))
        is_other = is_whole(self._layout, start) and not np.array_equal(start, opened)
        return self._decode(start) if is_other else None

    def _remainder(self, start: Any) -> Remainder | None:
        if not np.isnan(start).any():
            return None
        rest, pins = self._detached(), pins_of(self._layout, start)
        cells, graph = np.flatnonzero(~np.isnan(pins)), rest._graph
        kept = graph.apply(Op.EQUAL, rest._variables[cells], graph.constants(pins[cells]))
        rest.require(from_nodes(graph, kept, np.dtype(bool)), "start")
        share = open_share(self._layout, start)
        return Remainder(rest, share, partial(with_lists_of, self._layout, start))

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        kernel = self._compiled.kernel
        whole = [each for each in start if not np.isnan(each).any()]
        return kernel, (*(kernel.completed(each, seed, stream) for each in whole),)

    def _decode(self, x: Any) -> Any:
        return self._layout.decode(x)

    def _vet(self, x: Any) -> None:
        self._layout.vet(x)

    def _copy(self, x: Any) -> Any:
        return copy.deepcopy(x)

    def __repr__(self) -> str:
        shown = [f"{name}: {space!r}" for name, space in list(self._spaces.items())[:4]]
        if len(self._spaces) > len(shown):
            shown.append(f"{len(self._spaces) - len(shown):,} more variables")
        size = f"{self._graph.size:,} elements"
        if self._conditions:
            count = sum(map(len, self._conditions)) + sum(each.stated for each in self._arrays)
            size = f"{count:,} conditions, {size}"
        slips = "".join(f"; {slip}" for space in self._spaces.values() if (slip := space._slip()))
        return f"Model({', '.join(shown) or 'no variables'}; {size}{slips:.500})"
