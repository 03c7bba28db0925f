"""The numbers in nested dictionaries, by their dotted keys."""


def numbers(node, path=""):
    for key, value in node.items():
        if isinstance(value, dict):
            yield from numbers(value, f"{path}{key}.")
        elif isinstance(value, int | float):
            yield f"{path}{key}", value
