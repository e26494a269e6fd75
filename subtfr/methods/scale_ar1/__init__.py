"""Scale-AR(1), and the estimator of its parameters."""
