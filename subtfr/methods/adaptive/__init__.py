"""The adaptive method: a Kalman filter, candidates for its variances, and the model."""
