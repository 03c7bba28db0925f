"""A regression on each imputed table, and their pooling by Rubin's rules."""

import numpy as np
from scipy import stats
from sklearn.linear_model import LogisticRegression


def regression(X: np.ndarray, y: np.ndarray, logistic: bool) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients, and their variances."""
    if logistic:
        model = LogisticRegression(C=np.inf, fit_intercept=False).fit(X, y)
        return model.coef_[0], np.linalg.inv(X.T * model.predict_proba(X).prod(1) @ X).diagonal()
    coefficients, (squares,), *_ = np.linalg.lstsq(X, y)
    return coefficients, np.linalg.inv(X.T @ X).diagonal() * squares / (len(X) - X.shape[1])


def pooled(estimates: np.ndarray, variances: np.ndarray, freedom: int) -> tuple[np.ndarray, np.ndarray]:
    """The estimates and the half-widths of their 95% intervals, from a row for each table.

    `freedom` is that of a complete table. The degrees of freedom are Barnard and Rubin's (1999).
    """
    tables = len(estimates)
    between = (1 + 1 / tables) * estimates.var(0, ddof=1) if tables > 1 else 0
    total = variances.mean(0) + between
    share = between / total
    observed = (freedom + 1) / (freedom + 3) * freedom * (1 - share)
    degrees = 1 / (share**2 / max(tables - 1, 1) + 1 / observed)
    return estimates.mean(0), stats.t.ppf(0.975, degrees) * np.sqrt(total)
