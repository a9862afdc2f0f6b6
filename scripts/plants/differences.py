"""Each published figure that we do not reproduce, pinned to our own value so that any change of it fails."""

from typing import NamedTuple


class Difference(NamedTuple):
    """`cause` is None where none has been shown. For a ranking, `ours` is our order."""

    ours: float | str
    cause: str | None


# The share by which our value may move, as it does between compilers.
DRIFT = 1e-4

ROUNDED = "rounding H to its three printed decimals moves it about as far, or further"
SHUT = "with dear steam and thin feed, our optimum shuts the plant down"

# By the start of the heading, and the label.
DIFFERENCES = {
    ("Kariwala 2008: Table 4", "c3w: error 1 of 4"): Difference(0.04934913, ROUNDED),
    ("Kariwala 2008: Table 4", "c3w: error 2 of 4"): Difference(0.05115912, ROUNDED),
    ("Kariwala 2008: Table 4", "c4a: T1-"): Difference(0.2647331, ROUNDED),
    ("Kariwala 2008: Table 4", "~c4a: error 1 of 4"): Difference(2.978679, ROUNDED),
    ("Kariwala 2008: Table 4", "~c4a: error 2 of 4"): Difference(3.230889, ROUNDED),
    ("Kariwala 2008: Table 4", "~c4w: error 1 of 4"): Difference(0.07916097, ROUNDED),
    ("Kariwala 2008: Table 4", "~c4w: error 2 of 4"): Difference(0.08237418, ROUNDED),
    ("Kariwala 2008: Table 4", "~c4w: error 4 of 4"): Difference(22.90544, ROUNDED),
    ("Kariwala 2008: Table 4", "c4a: X1-, P2 held"): Difference(5.575914, None),
    ("Kariwala 2008: Table 4", "c4a: error 3 of 4, P2 held"): Difference(9.367949, None),
    ("Kariwala 2008: Table 4", "~c4a: X1-, P2 held"): Difference(4.675613, None),
    ("Kariwala 2008: Table 4", "~c4a: error 3 of 4, P2 held"): Difference(9.912806, None),
    ("Kariwala 2008: Table 5", "c4w: mean loss"): Difference(5.32592, None),
    ("Kariwala 2008: Table 5", "c4a: largest loss"): Difference(26.28383, None),
    ("Kariwala 2008: Table 5", "ranking"): Difference("~c4a < c3a < c4a < c4w < ~c4w < c3w < c2 < ~c2", None),
    ("Cao 2005: the optimum", "F3"): Difference(27.99741, "a misprint: the table's own Q100, T100 and T2 give 28.0"),
    ("Cao 2005: Table 5, 20 hours", "extra cost under P2"): Difference(507.8649, None),
    ("Umar 2012: Table 3", "c4: largest loss"): Difference(75.90339, SHUT),
    ("Umar 2012: Table 3", "c5: largest loss"): Difference(84.38287, SHUT),
    ("Umar 2012: the profit", "c5, with feedforward"): Difference(14273.12, None),
    ("Skogestad 2004: the combinations", "weight of m2 beside m1, by the null space"): Difference(
        -0.5357143, "the paper's F is a difference from octane 95 to 97, and ours the derivative at 95"
    ),
}
