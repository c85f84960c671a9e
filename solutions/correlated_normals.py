import numpy as np

from grader.authoring import Mistake, Solution, Values, changed

WORKED = r"""
Match the entries of $LL^T$ with those of $\Sigma$, one at a time:

$$L_{11} = \sqrt{ {{ cov[0, 0] }} } {{ factor[0, 0] | equals }}, \quad
L_{21} = \frac{ {{ cov[1, 0] }} }{L_{11}} {{ factor[1, 0] | equals }}, \quad
L_{22} = \sqrt{ {{ cov[1, 1] }} - L_{21}^2} {{ factor[1, 1] | equals }}.$$

If $Z$ has independent standard normal entries, $\mu + LZ$ has covariance $LL^T = \Sigma$. The given numbers make
$({{ point | listed(2) }})$. With one draw in each row, the same product is $ZL^T$:

{{ listing() }}
"""


def sample_correlated(n: int, mean: np.ndarray, cov: np.ndarray) -> np.ndarray:
    factor = np.linalg.cholesky(cov)
    z = np.random.standard_normal((n, len(mean)))
    return mean + z @ factor.T


def by_eigenvectors(n: int, mean: np.ndarray, cov: np.ndarray) -> list[np.ndarray]:
    values, vectors = np.linalg.eigh(cov)
    return [mean + vectors @ (np.sqrt(values) * np.random.randn(len(mean))) for _ in range(n)]


def mistakes(v: Values) -> list[Mistake]:
    sds = np.sqrt(np.diag(v.cov))
    return [
        Mistake(
            "covariance-for-factor", "The covariance itself multiplies Z, which gives its square. Use its factor.",
            correlated_draw=v.mean + v.cov @ v.zs, sample_correlated=changed(sample_correlated, factor=lambda cov: cov),
        ),
        Mistake(
            "factor-transposed", "The factor is transposed. LZ has covariance LLᵀ, and LᵀL is another matrix.",
            correlated_draw=v.mean + v.factor.T @ v.zs,
            sample_correlated=changed(sample_correlated, factor=lambda cov: np.linalg.cholesky(cov).T),
        ),
        Mistake(
            "correlation-ignored", "Each coordinate has its own law, but they are drawn independently.",
            correlated_draw=v.mean + sds * v.zs,
            sample_correlated=changed(sample_correlated, factor=lambda cov: np.diag(np.sqrt(np.diag(cov)))),
        ),
        Mistake(
            "mean-forgotten", "The mean has not been added.", correlated_draw=v.factor @ v.zs,
            sample_correlated=changed(sample_correlated, returns=lambda z, factor: z @ factor.T),
        ),
        Mistake(
            "shared-part-not-removed", "L₂₁ already gives part of the second variance. L₂₂ makes up only the rest.",
            cholesky_factor=[sds[0], v.factor[1, 0], sds[1]],
        ),
        Mistake(
            "library-sampler", "The task is to build the vectors from independent normal numbers.", credit=0.5,
            sample_correlated=lambda n, mean, cov: np.random.multivariate_normal(mean, cov, n),
        ),
    ]  # fmt: skip


solution = Solution(
    worked=WORKED, right=lambda v: {"sample_correlated": [sample_correlated, by_eigenvectors]}, mistakes=mistakes
)
