"""What the methods on an NLP share: the barrier step, the Hessian, line searches and restoration."""
