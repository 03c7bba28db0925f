"""The methods that CDE is compared with, one file each.

A method is a class whose constructor only stores keyword settings, whose annotations give their limits
(`cde.limits`). It has `fit(X)` and some of

- `score_samples(X)`: one number a row, higher for typical rows;
- `impute(X)`: X with its NaN cells filled and the rest unchanged;
- `sample(n)`: n new rows;
- `log_likelihood(X)`: each row's log-density in the data's own units.

After `fit`, a trained method has `history_`, a dict from phase to `cde.training.History`.
To tune a setting without a new fit, list it in `free_after_fit` and offer `with_settings(**settings)`.
Tables show a method's `scaling` and `n_parameters_`, where it has them.
"""
