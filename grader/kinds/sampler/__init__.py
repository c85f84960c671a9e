"""A sampler, judged by the law of its draws."""
