"""One module for each subcommand of `cde-bench`."""
