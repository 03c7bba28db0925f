"""One file a task. Each ends in a `Task`, and `registry` finds it there.

Planning imports these files, so they import scikit-learn, SciPy and torch inside their functions.
"""
