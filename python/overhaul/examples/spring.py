"""A black box: the weight of a coil spring, and four constraints that hold at 0 or less.

The problem is that of Arora, "Introduction to Optimum Design"; the least known weight is 0.012665.
"""

import sys

with open(sys.argv[-1]) as point:
    wire, coil, turns = map(float, point.read().split())

weight = (turns + 2) * coil * wire**2
deflection = 1 - coil**3 * turns / (71785 * wire**4)
stress = (4 * coil**2 - wire * coil) / (12566 * (coil - wire) * wire**3) + 1 / (5108 * wire**2) - 1
surge = 1 - 140.45 * wire / (coil**2 * turns)
diameter = (coil + wire) / 1.5 - 1
print(weight, deflection, stress, surge, diameter)
