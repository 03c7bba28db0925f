"""The compiler of the training step. Only this package uses the private parts of torch's compiler."""
