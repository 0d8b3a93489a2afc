"""The search for the shape with the most h·A, by Bayesian optimisation."""
