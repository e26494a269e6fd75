# Stops unless OURS has the structure and, without noise, the numbers of THEIRS. Needs base R only.
folders <- commandArgs(trailingOnly = TRUE)
read <- function(folder, ...) get(load(file.path(folder, ...)))

same <- function(ours, theirs, name) {
  if (!identical(typeof(ours), typeof(theirs)) || !identical(attributes(ours), attributes(theirs)) ||
      !isTRUE(all.equal(ours, theirs, tolerance = 1e-10)) ||
      (is.double(ours) && !identical(is.nan(ours), is.nan(theirs)))) stop(name, " differs")
}

ours <- read(folders[1], "predictions", "prediction.rda")
theirs <- read(folders[2], "predictions", "prediction.rda")
same(attributes(ours), attributes(theirs), "the list of fields")
stopifnot(is.object(ours), is.object(ours$mcmc.set$meta), ours$output.directory == "set when loaded")
for (name in setdiff(names(theirs), c("mcmc.set", "output.directory"))) {
  same(ours[[name]], theirs[[name]], name)
}
same(names(ours$mcmc.set), names(theirs$mcmc.set), "mcmc.set")
same(ours$mcmc.set$mcmc.list, list(), "mcmc.list")

meta <- ours$mcmc.set$meta
stopifnot(identical(meta, read(folders[1], "bayesTFR.mcmc.meta.rda")), is.null(meta$suppl.data),
          identical(class(meta), class(theirs$mcmc.set$meta)),
          meta$wpp.year == theirs$mcmc.set$meta$wpp.year)
for (name in setdiff(names(meta), c("output.dir", "wpp.year"))) {
  same(meta[[name]], theirs$mcmc.set$meta[[name]], name)
}
for (file in paste0("traj_country", meta$regions$country_code, ".rda")) {
  same(read(folders[1], "predictions", file), read(folders[2], "predictions", file), file)
}
cat("same")
