"""Practice for refresher C: series, generating functions and transforms."""

from mg1teach.marking import Made, Number, family


@family("moments-from-pgf", lesson="C", marks=2, zero=range(1, 6), tail=range(1, 5), power=[2, 3])
def _(zero: int, tail: int, power: int) -> Made:
    r"""A count $N$ has the generating function
    $g(x) = E[x^N] = \left(\dfrac{@zero}{@total - @times x}\right)^{@power}$.
    Find $\Pr(N = 0)$ and then $E[N]$.
    --- fields
    Pr(N = 0)
    E[N]
    --- hint
    Write $g(x) = p_0 + p_1 x + p_2 x^2 + \dots$. What are $g(0)$ and $g'(1)$?
    --- solution
    Putting $x = 0$ leaves only the first term of the series, so
    $\Pr(N = 0) = (@zero/@total)^{@power} = @none$. Differentiating brings down each $n$, so
    $E[N] = g'(1)$. By the chain rule $g'(x) = g(x) \times @power \times @tail/(@total - @times x)$,
    and $g(1) = 1$, so

    $$E[N] = \frac{@power \times @tail}{@zero} = @mean.$$
    """
    total = zero + tail
    none, mean = (zero / total) ** power, power * tail / zero
    slips = [
        ((none, none * power * tail / total), "That is g′(0), which is Pr(N = 1). Use g′(1)."),
        ((none, tail / zero), "Differentiating the power brings down a factor."),
    ]
    values = {"total": total, "times": tail if tail > 1 else "", "none": none, "mean": mean}
    return Number((none, mean), slips), values
