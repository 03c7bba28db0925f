"""Digests of code."""

import ast

from cdebench.provenance.checksums import digest_of
from cdebench.provenance.fingerprint import code_of, plain


def test_the_code_digest_is_the_same_on_every_python():
    source = 'def f(x, *, y=1):\n    """Words."""\n'
    source += '    return f"{x:>{y}} é" + "a", b"", None  # more\nclass A(B): z: int = 0\n'
    assert digest_of(plain(ast.parse(source))) == "5cdb3bed863b9106"
    assert digest_of(plain(ast.parse(source.replace("y=1", "y=1.0")))) != "5cdb3bed863b9106"


def test_a_fingerprint_names_only_the_libraries_in_use():
    assert set(code_of("baselines.median")["libraries"]) == {"numpy"}
    assert set(code_of("baselines.maf")["libraries"]) == {"numpy", "torch", "normflows"}
