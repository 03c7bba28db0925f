"""The `cde` command, which joins `tables` to `model`."""
