"""Economics and ranking: routes, CAPEX, OPEX, LCOE and the order of the sites.

The reasons for each rank and its Monte Carlo stability also belong here.
"""
