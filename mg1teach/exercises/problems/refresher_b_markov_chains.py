"""Practice for refresher B: a small Markov chain."""

from mg1teach.marking import Made, Number, family

_STORIES = [
    {"thing": "A printer", "step": "morning", "good": "working", "bad": "jammed"},
    {"thing": "A radio link", "step": "second", "good": "clear", "bad": "noisy"},
    {"thing": "A hire car", "step": "day", "good": "at the depot", "bad": "on the road"},
]


@family(
    "two-states",
    lesson="B",
    marks=2,
    story=_STORIES,
    leave=[0.1, 0.2, 0.25, 0.3],
    stay=[0.2, 0.4, 0.5, 0.6],
)
def _(story: dict, leave: float, stay: float) -> Made:
    r"""@thing is looked at each @step, and is either @good or @bad. Its states form a Markov chain.
    If it is @good, it is @bad at the next look with probability @leave. If it is @bad, it is still
    @bad at the next look with probability @stay. At what share of the looks is it @bad, in the
    long run?
    --- fields
    the share
    --- hint
    In the long run the chain goes from each state to the other equally often.
    --- solution
    Let $x$ be the share. When @bad, it changes state with probability $1 - @stay = @back$. Changes
    in the two directions alternate, so they are equally frequent: $(1 - x) \times @leave = x
    \times @back$. Hence

    $$x = \frac{@leave}{@leave + @back} = @share.$$
    """
    back = 1 - stay
    share = leave / (leave + back)
    slips = [
        (1 - share, "That is the share for the other state."),
        (leave / (leave + stay), "You were given the chance of staying. You need that of leaving."),
    ]
    return Number(share, slips if stay != back else slips[:1]), {"back": back, "share": share}
