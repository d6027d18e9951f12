"""The methods on nonlinear programs. They share the core and the driver of the linear ones."""
