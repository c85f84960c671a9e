import numpy as np
exp_inverse = "-ln(1-u)/3"
exp_value = 0.1999
def sample_exponential(n):
    return -np.log(np.random.rand(n)) * 3
