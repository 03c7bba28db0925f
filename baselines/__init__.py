"""The methods that CDE is compared with, one file each.

docs/extending.md states what a method must offer.
"""
