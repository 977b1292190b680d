"""The peer for λ-terms: normal order by plain substitution. Prints how many steps the term of `speed.rs` takes."""

from __future__ import annotations

import sys
import threading
from functools import reduce
from typing import NamedTuple, Union


class Lam(NamedTuple):
    x: str
    body: Term


class App(NamedTuple):
    function: Term
    argument: Term


Term = Union[str, Lam, App]


def free(t: Term) -> set[str]:
    if isinstance(t, str):
        return {t}
    return free(t.body) - {t.x} if isinstance(t, Lam) else free(t.function) | free(t.argument)


def substitute(m: Term, x: str, n: Term, avoid: set[str]) -> Term:
    if isinstance(m, str):
        return n if m == x else m
    if isinstance(m, App):
        return App(substitute(m.function, x, n, avoid), substitute(m.argument, x, n, avoid))
    y, body = m
    if y == x:
        return m
    if y in avoid:
        taken = avoid | free(body) | {x}
        while y in taken:
            y += "'"
        body = substitute(body, m.x, y, {y})
    return Lam(y, substitute(body, x, n, avoid))


def step(t: Term) -> Term | None:
    if isinstance(t, str):
        return None
    if isinstance(t, Lam):
        body = step(t.body)
        return body and Lam(t.x, body)
    if isinstance(t.function, Lam):
        return substitute(t.function.body, t.function.x, t.argument, free(t.argument))
    if function := step(t.function):
        return App(function, t.argument)
    argument = step(t.argument)
    return argument and App(t.function, argument)


def lam(parameters: str, body: Term) -> Term:
    return reduce(lambda inner, x: Lam(x, inner), reversed(parameters), body)


def app(*terms: Term) -> Term:
    return reduce(App, terms)


def main() -> None:
    six = lam("fx", reduce(lambda t, _: App("f", t), range(6), "x"))
    pred = lam("nfx", app("n", lam("gh", app("h", app("g", "f"))), lam("u", "x"), lam("u", "u")))
    half = lam("x", app("f", app("x", "x")))
    is_zero = app("n", lam("uab", "b"), lam("ab", "a"))
    body = lam("rn", app(is_zero, lam("f", "f"), lam("f", app("n", app("r", app(pred, "n"), "f")))))
    term, steps = app(lam("f", app(half, half)), body, six), 0
    while following := step(term):
        term, steps = following, steps + 1
    print(steps)


sys.setrecursionlimit(1_000_000)
threading.stack_size(512 << 20)
threading.Thread(target=main).start()
