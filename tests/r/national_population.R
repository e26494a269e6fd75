# A national prediction as bayesPop's fertility: SIM
suppressPackageStartupMessages(library(bayesPop))
folder <- commandArgs(trailingOnly = TRUE)
population <- pop.predict(end.year = 2035, countries = 578, output.dir = tempfile(), verbose = FALSE,
                          inputs = list(tfr.sim.dir = folder))
fertility <- get.tfr.trajectories(get.tfr.prediction(sim.dir = folder), 578)["2023", ]
stopifnot(cor(get.pop("P578[1]", population)[1, 1, "2025", ], fertility) > 0.999)
cat("all work")
