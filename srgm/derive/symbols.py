"""The symbols that the models share."""

import sympy as sp

t, x, tau = sp.symbols("t x tau", positive=True)
a, b, c, p, s = sp.symbols("a b c p s", positive=True)
alpha, beta, sigma = sp.symbols("alpha beta sigma", nonnegative=True)
mu, W = sp.symbols("mu W", real=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
m = sp.Function("m")
