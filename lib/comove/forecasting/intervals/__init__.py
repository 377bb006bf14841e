"""Predictive distributions, and the prediction intervals that follow from them."""
