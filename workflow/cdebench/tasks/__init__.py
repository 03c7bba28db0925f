"""One module a protocol.

Each has `METRICS`, `NEEDS` (what a method must offer), and `run(trial)`, which splits the data,
calls the method and returns an `Outcome`. Unless it says `TYPED`, it gets categories as 0/1 columns.
"""
