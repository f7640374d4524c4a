"""The likelihood of any kernel in near-linear time.

Every sum that it needs is one of weight * f(lag) over pairs of events, with f the kernel, its
integral, or a derivative of either. The kernel's Python function is called once, for a `table` of
polynomials in the lag. Time is halved again and again into `boxes`. Between two boxes over which
the kernel is smooth, eight points in each stand in for their events: the black-box fast multipole
method of Fong and Darve, in one dimension. All other pairs are summed directly (`sweep`).

Eight sums are taken at once, in lanes: the kernel and three derivatives, then their integrals.
"""
