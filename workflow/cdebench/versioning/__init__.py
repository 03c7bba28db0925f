"""What DVC's stages do: say which tasks must run, share their runs, and keep `dvc.lock` true."""
