"""What CDE and the baselines share: the loop, the ascent, networks, scaling and devices."""
