"""Inferring each column's type, number format and missing values from its cells."""
