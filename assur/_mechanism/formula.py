"""Links, pairs, mobility, loops, class and the structural formula."""

from __future__ import annotations

from collections import Counter

import pandas as pd
from attrs import frozen

from assur._chain.plan import Plan, Step
from assur._model.links import GROUND
from assur._text import counted, printable

_ROMAN = (("XL", 40), ("X", 10), ("IX", 9), ("V", 5), ("IV", 4), ("I", 1))


@frozen(eq=False, repr=False)
class Structure:
    """The outcome of `Mechanism.structure`.

    Attributes:
        links: their names, the frame's included.
        pairs: a row each: joint, kind ("R", "P", or "H" if higher), and its links, owner and link.
        mobility: 3·(links − 1) − 2·lower pairs − higher pairs. Planets' surplus is left out.
        loops: the independent ones, pairs − links + 1.
        assur_class: the highest class of a group, after Artobolevsky; 1 for a driver alone.
        formula: each group's class and links, in the order in which they are attached.
    """

    links: tuple[str, ...]
    pairs: pd.DataFrame
    mobility: int
    loops: int
    assur_class: int
    formula: str

    def __repr__(self) -> str:
        return printable(self._text())

    def _text(self) -> str:
        count = list(self.pairs["kind"]).count("H")
        higher = f" ({count} higher)" * bool(count)
        return (
            f"{len(self.links)} links, {counted(len(self.pairs), 'pair')}{higher}, "
            f"mobility {self.mobility}, independent loops {self.loops}, "
            f"class {roman(self.assur_class)}\n{self.formula}"
        )


def describe(plan: Plan) -> Structure:
    rows = [(p.name, "P" if p.slides else "R", p.owner, p.link) for p in plan.pairs]
    rows += [(x.name, "H", x.contact.mate, x.contact.link) for x in plan.couplings]
    higher = sum(not each.shares for each in plan.couplings)
    classes = [_class_of(step) for step in plan.steps]
    terms = []
    for step, rank in zip(plan.steps, classes, strict=True):
        carrier = [step.pairs[0].owner] if rank == 1 else []
        terms.append(f"{roman(rank)}({', '.join([*carrier, *step.links])})")
    return Structure(
        (GROUND, *plan.links),
        pd.DataFrame(rows, columns=["joint", "kind", "owner", "link"]),
        3 * len(plan.links) - 2 * len(plan.pairs) - higher,
        len(rows) - len(plan.links),
        max(classes),
        " → ".join(terms),
    )


def _class_of(step: Step) -> int:
    """Return the most inner pairs on one link or in one closed contour; a dyad counts as 2."""
    if len(step.links) == 1:
        return 2 if step.couplings else 1
    spare = {each.contact.link for each in step.couplings if each.shares}
    inner = [x for x in step.pairs if x.name not in step.outer and x.link not in spare]
    # A driven pair is rigid for this purpose, so its two links count as one.
    same = {pair.link: pair.owner for pair in inner if pair.driven}
    edges: dict[object, list[str]] = {
        p: [same.get(x, x) for x in (p.link, p.owner)] for p in inner if not p.driven
    }
    # A higher pair counts as a bar with a pin at each end.
    for each in (x for x in step.couplings if x.contact.link not in spare):
        ends = (same.get(link, link) for link in each.links[:2] if link in step.links)
        edges |= {(each, link): [link, f"\0{each.name}"] for link in ends}
    on_link = Counter(link for ends in edges.values() for link in ends)
    return max(2, *on_link.values(), *(_contour(pair, edges) for pair in edges), 0)


def _contour(pair: object, edges: dict[object, list[str]]) -> int:
    """Return the number of pairs in the shortest closed contour through one, or 0."""
    start, goal = edges[pair]
    reached, length = {start}, 1
    while goal not in reached:
        wider = reached.union(
            *(ends for p, ends in edges.items() if p is not pair and reached & set(ends))
        )
        if wider == reached:
            return 0
        reached, length = wider, length + 1
    return length


def roman(number: int) -> str:
    text = ""
    for letters, worth in _ROMAN:
        times, number = divmod(number, worth)
        text += letters * times
    return text
