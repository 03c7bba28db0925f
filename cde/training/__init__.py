"""What CDE and the baselines share: the loop, gradient ascent, networks, scaling and devices."""
