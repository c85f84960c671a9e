"""An estimator, judged by its bias and its spread."""
