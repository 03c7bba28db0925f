"""The failures that are not bugs."""


class DivergenceError(ArithmeticError):
    """Training or evaluation produced numbers that are not finite."""


class InputError(ValueError):
    """A file or a setting cannot be used; the message says why and what to do."""
