"""The measurements behind `cde-bench speed`."""
