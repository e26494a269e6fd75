# What users do with a national prediction: SIM REGIONAL_TABLE OUT
suppressPackageStartupMessages(library(bayesTFR))
given <- commandArgs(trailingOnly = TRUE)
prediction <- get.tfr.prediction(sim.dir = given[1])
stopifnot(identical(get.countries.table(prediction)$code, c(404L, 578L)))
pdf(NULL)
for (country in c("Kenya", "Norway")) {
  medians <- apply(get.tfr.trajectories(prediction, country), 1, median)
  stopifnot(all.equal(tfr.trajectories.table(prediction, country)[names(medians), "median"], medians))
  stopifnot(all.equal(unname(summary(prediction, country)$projections[, "50%"]), unname(medians)))
  tfr.trajectories.plot(prediction, country)
}
tfr.trajectories.plot.all(prediction, output.dir = tempfile(), output.type = "pdf")
DLcurve.plot(prediction, "Kenya")
write.projection.summary(given[1], output.dir = tempfile())
stopifnot(has.tfr3.mcmc(given[1]), nrow(get.countries.phase(prediction)) == 2)
convert.tfr.trajectories(given[1], n = 5, output.dir = tempfile())
regional <- tfr.predict.subnat(578, given[2], sim.dir = given[1], output.dir = given[3],
                               ar.pars = c(sigma = 0), verbose = FALSE)
stopifnot(nrow(tfr.trajectories.table(regional[["578"]], "North")) > 10)
cat("all work")
