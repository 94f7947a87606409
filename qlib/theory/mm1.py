"""The M/M/1 queue in steady state."""

import math

from qlib.measurement.measures import Measures


def mm1(arrival_rate: float, service_rate: float) -> Measures:
    """Poisson arrivals, exponential service, one server, first come first served, and λ < μ.

    The number present is geometric, P(n) = (1 - ρ)ρⁿ, and the response time is exponential with
    rate μ - λ. A customer waits with probability ρ, and then for a time with that same law.
    """
    rho, spare = arrival_rate / service_rate, service_rate - arrival_rate
    idle = spare / service_rate
    return Measures(
        {
            "arrival_rate": arrival_rate,
            "throughput": arrival_rate,
            "utilization": rho,
            "in_system": arrival_rate / spare,
            "in_queue": rho * arrival_rate / spare,
            "response_time": 1 / spare,
            "waiting_time": rho / spare,
            "p_wait": rho,
            "p_block": 0.0,
            "p_abandon": 0.0,
            "in_system_std": math.sqrt(rho) / idle,
            "response_time_std": 1 / spare,
            "probability": lambda n: idle * rho**n,
            "response_tail": lambda t: math.exp(-spare * t),
            "waiting_tail": lambda t: rho * math.exp(-spare * t),
            "response_quantile": lambda q: -math.log1p(-q) / spare,
            "waiting_quantile": lambda q: max(0.0, math.log(rho / (1 - q)) / spare),
        },
        title="M/M/1 in steady state",
    )
