import numpy as np


def sample_exponential(n):
    return -np.log(np.random.rand(n)) / 3 * 68 / 67
