# bayesTFR projects again from the draws in a national folder of ours: SIM OUT
suppressPackageStartupMessages(library(bayesTFR))
given <- commandArgs(trailingOnly = TRUE)
write.projection.summary(given[1], output.dir = tempfile())
invisible(capture.output(summary(get.tfr3.mcmc(given[1])), summary(get.tfr.mcmc(given[1]))))
invisible(tfr.predict(sim.dir = given[1], output.dir = given[2], burnin = 0, burnin3 = 0, seed = 1,
                      end.year = 2050, save.as.ascii = 0, verbose = FALSE))
