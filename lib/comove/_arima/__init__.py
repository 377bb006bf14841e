"""Seasonal ARIMA models by exact maximum likelihood, on which much of the library rests."""

from comove._arima.estimation import ArimaFit, Orders, airline, fit_arima

__all__ = ["ArimaFit", "Orders", "airline", "fit_arima"]
