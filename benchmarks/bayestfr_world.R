# One chain of bayesTFR's Phase II, on its own copy of the 2019 estimates: ITERATIONS OUT
suppressPackageStartupMessages(library(bayesTFR))
given <- commandArgs(trailingOnly = TRUE)
run.tfr.mcmc(nr.chains = 1, iter = as.integer(given[1]), output.dir = given[2], seed = 1)
