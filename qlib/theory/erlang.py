"""Erlang's two formulas. `load` is λ/μ: the number of servers that the work would keep busy."""

from qlib import _checks
from qlib.errors import NoSteadyState, TooLarge
from qlib.model import why_overloaded

MAX_SERVERS = 10_000_000


def erlang_b(*, servers: int, load: float) -> float:
    """The share of Poisson arrivals who are lost, when there is no room to wait (M/G/m/m).

    B(m) = (aᵐ/m!) / Σₖ aᵏ/k! for the load a. The powers and factorials overflow, so it is worked
    out from B(0) = 1 and B(m) = aB(m-1) / (m + aB(m-1)), for up to ten million servers.

    >>> round(erlang_b(servers=10, load=5), 7)
    0.0183846
    """
    servers, load = _checks.whole("servers", servers, least=0), _checks.non_negative("load", load)
    _check_size("servers", servers)
    lost = 1.0
    for m in range(1, servers + 1):
        lost = load * lost / (m + load * lost)
    return lost


def erlang_c(*, servers: int, load: float) -> float:
    """The share of arrivals who have to wait in M/M/m, whose load a must be below m.

    C = mB / (m - a + aB), where B is `erlang_b` of the same servers and load.

    >>> round(erlang_c(servers=2, load=5 / 6), 6)
    0.245098
    """
    servers, load = _checks.whole("servers", servers), _checks.non_negative("load", load)
    if reason := why_overloaded(load, servers):
        raise NoSteadyState(f"{reason}. Give more servers than the load, which is {load:g}")
    lost = erlang_b(servers=servers, load=load)
    return servers * lost / (servers - load + load * lost)


def _check_size(name: str, servers: float) -> None:
    if servers > MAX_SERVERS:
        raise TooLarge(
            f"{name} is {servers:,.0f}, but Erlang's formulas are worked out for at most "
            f"{MAX_SERVERS:,} servers. Check that the rates are in the same unit of time"
        )
