"""What Python users call: loading, training and the scikit-learn estimator."""
