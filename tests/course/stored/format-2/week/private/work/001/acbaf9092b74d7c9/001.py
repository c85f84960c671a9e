import numpy as np

my_own_mean = 5
exp_inverse = "-ln(1 - u)/6"
exp_value = "E"
why = "F is increasing."


def sample_my_own(n):
    return 6 * np.random.random(n)
