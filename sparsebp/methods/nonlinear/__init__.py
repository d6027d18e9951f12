"""The methods on nonlinear programs. They share the Gram system and the driver of the linear ones.

paper/          `stable`, `newton`, and the printed iterations with a fixed step
primal_dual/    our extension, with a filter line search
second_order/   the ways out of a saddle point or a plateau
common/         the barrier, the Hessian, line searches and restoration
"""
