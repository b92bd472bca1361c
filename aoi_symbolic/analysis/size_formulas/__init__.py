"""A moment or a transform as a formula in a size, fitted to exact values and then checked.

The search takes the exact moment at the sizes 3, 4, ..., at one set of rates. For a ratio of
polynomials in K and q**K, each size gives an equation that is linear in the coefficients. The
degrees rise, and q runs through the ratios of the model's rates, until the equations have a
solution modulo a prime of 61 bits with two equations to spare. The terms of that solution are then
solved for with symbolic rates.

Failing that, the same fit runs on the quotients of neighbouring values, of their differences, and
of the differences of their reciprocals. Factors that telescope are taken out of the product. If the
printed expression fails a check, no further shape is tried.

A transform is fitted in the same way, with its variable as one more rate. If each size brings a new
member of a family of rates, `members.py` first writes each value by sums over the members.

A formula is 0/0 where it divides by something that the exact moment does not, and such zeros are
searched for as merging poles are. A limit comes from the leading terms, or for a sum from the ratio
test and Gauss's test. It is left out where a leading coefficient may be 0.
"""
