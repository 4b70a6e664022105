"""Floor 0: samples, families, quantities, the likelihood, its maximum and profile, and results.

The solvers use these words, each with one meaning.

==============  ================================================================================
mu, sigma       The location and spread of log life: ``scale`` is exp(mu), ``shape`` is 1 / sigma.
reference       The (mu, sigma) from which the others are measured. In the end it is the estimate.
x               A log time, standardised by the reference: (ln t - mu) / sigma.
eta, beta       The parameters in which the log-likelihood is concave. A time's standard variable
                is beta * x - eta, so beta is the shape over the reference's shape, and the
                reference is eta = 0, beta = 1. They are not the engineer's scale η and shape β.
theta           All the parameters of a model: (eta, beta), or several of each.
u               ln(beta).
psi             The quantity that is asked about, on a scale where it can take any real value, such
                as a log life. That is its *working scale*.
z               A standard variable: a life's in the likelihood, and in a method the normal score
                of a limit, such as -1.96 for the lower one of a 95% interval.
batch           Many samples of one design, fitted at once. It runs along the last axis.
problem         One root or one maximum to be found, of many that a solver works on together.
which           For each problem, the sample of the batch to which it belongs.
index           The problems that a solver is still working on.
flat            Of a question: with its arrays broadcast to one element for each problem.
==============  ================================================================================
"""
