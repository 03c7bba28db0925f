"""Statistics and claims, from scores alone. Nothing here draws."""
