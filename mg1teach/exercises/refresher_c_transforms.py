"""Checkers for refresher C, Series, generating functions and transforms."""

from math import exp

from mg1teach.marking import Checker, Number

CHECKERS: dict[str, Checker] = {
    "C.1": Number(
        (0.8**3 / 0.2, 0.8 / 0.2**2),
        [
            ((1 / 0.2, 20.0), "The second is right. The first sum does not start at n = 0."),
            ((0.8**4 / 0.2, 20.0), "The second is right. The first includes n = 3."),
            ((2.56, 1 / 0.2**2), "The first is right. After differentiating, multiply by x."),
            ((2.56, 0.8 / 0.2), "The first is right. Look at the power in the denominator."),
        ],
    ),
    "C.2": Number(
        (2 / 27, 1 / 2),
        [
            ((4 / 27, 1 / 2), "The mean is right. The second derivative at 0 is 2! times p₂."),
            ((2 / 9, 1 / 2), "The mean is right. You have the coefficient of z, not of z²."),
            ((2 / 27, 2 / 9), "The chance is right. The mean is the slope at 1, not at 0."),
        ],
    ),
    "C.3": Number(
        0.5 + 0.3 * 0.2 + 0.2 * 0.2**2,
        [
            (0.5, "Orders may also come and all be cancelled."),
            (0.5 + 0.3 * 0.8 + 0.2 * 0.8**2, "That is the chance that none is cancelled."),
            (0.2 + 0.8 * 0.5, "The function of the number of terms goes on the outside."),
        ],
    ),
    "C.4": Number(
        exp(-0.1 * 2) * (1 / 3) / (1 / 3 + 0.1),
        [
            (exp(-0.1 * 5), "The second part is not fixed. Use its transform, not its mean."),
            (exp(-0.2) * 3 / 3.1, "An exponential time of mean 3 has rate 1/3."),
            (exp(-0.2) + 1 / 1.3, "When independent times add, what do their transforms do?"),
            (1 / 1.5, "The whole job is not exponential. Take its two parts separately."),
        ],
    ),
    "C.5": Number(
        (4.0, 24.0),
        [
            ((-4.0, 24.0), "A mean time is positive. It is minus the slope."),
            ((4.0, 8.0), "The mean is right. You have the variance, not the mean square."),
            ((4.0, 12.0), "The mean is right. The coefficient of s² is half the mean square."),
            ((2.0, 6.0), "The chain rule brings out a factor at each differentiation."),
        ],
    ),
}
