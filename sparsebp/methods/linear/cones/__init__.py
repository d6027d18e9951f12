"""The methods for second-order cone programs."""
