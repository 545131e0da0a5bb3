"""Whether turbines will be allowed, and whether they will survive.

Noise, shadow flicker and visibility at the receptors, their limits, and the IEC class of a site.
"""
