# The R side of live.py.

as_saved <- function(prediction) list(bayesTFR.prediction = prediction)

as_text <- function(frame) {
  columns <- as.list(frame)
  rows <- attr(frame, "row.names")
  if (is.character(rows) || all(rows > 1700 & rows < 2400)) columns <- c(list(row.names(frame)), columns)
  unname(Map(function(header, column) {
    exact <- is.double(column) && !is.object(column)
    text <- if (exact) sprintf("%.17g", column) else as.character(column)
    enc2utf8(c(header, ifelse(is.na(column) | is.na(text), "", text)))
  }, names(columns), columns))
}

new_folder <- function() {
  folder <- tempfile("subtfr")
  dir.create(folder)
  folder
}

load_prediction <- function(folder) {
  objects <- new.env()
  load(file.path(folder, "predictions", "prediction.rda"), objects)
  prediction <- objects$bayesTFR.prediction
  # The file does not hold its own folder.
  prediction$output.directory <- normalizePath(file.path(folder, "predictions"), "/")
  prediction$mcmc.set$meta$output.dir <- normalizePath(folder, "/")
  prediction
}

has_bayestfr <- function() requireNamespace("bayesTFR", quietly = TRUE)

# bayesTFR prints as it goes, and standard output is for results.
quietly <- function(work) invisible(utils::capture.output(suppressMessages(work)))

predict_regions <- function(country, table, arguments, ar.pars) {
  arguments <- c(list(country, table, ar.pars = unlist(ar.pars), verbose = FALSE), arguments)
  quietly(do.call(bayesTFR::tfr.predict.subnat, arguments))
}

# With use.wpp.data = FALSE, a five-year run takes its own table for pre-1950 data as well.
# So the UN's data are loaded, and overwritten or switched off.
with_others_off <- function(table) {
  un <- new.env()
  utils::data("tfr", package = "wpp2019", envir = un)
  others <- data.frame(country_code = setdiff(un$tfr$country_code, table$country_code))
  merge(table, cbind(others, include_code = 0), all = TRUE)[names(table)]
}

write_inputs <- function(history, annual, folder) {
  labels <- history$years
  values <- matrix(history$values, ncol = length(labels))
  colnames(values) <- if (annual) labels else paste(labels - 3, labels + 2, sep = "-")
  countries <- data.frame(country_code = history$codes, name = gsub("[#\"]", "", history$names))
  files <- file.path(folder, c("tfr.txt", "locations.txt"))
  table <- cbind(countries, values, include_code = history$include)
  tables <- list(if (annual) table else with_others_off(table), cbind(countries, location_type = 4))
  Map(utils::write.table, tables, files, sep = "\t", row.names = FALSE)
  files
}

rerun_national <- function(history, settings, folder, cut, end.year, iterations, nr.traj, seed) {
  annual <- settings$annual
  dir.create(folder, recursive = TRUE)
  files <- write_inputs(history, annual, folder)
  run <- file.path(folder, "run")
  burnin <- iterations %/% 3
  chains <- list(nr.chains = 2, iter = iterations, seed = seed,
                 thin = max(1, (iterations - burnin) %/% nr.traj))
  quietly({
    library(bayesTFR)  # It finds its own data only when attached.
    phase2 <- do.call(bayesTFR::run.tfr.mcmc, c(chains, settings, list(
      output.dir = run, start.year = min(history$years), present.year = cut,
      my.tfr.file = files[1], my.locations.file = files[2], use.wpp.data = !annual
    )))
    recovering <- sum(phase2$meta$lambda_c < phase2$meta$T_end_c) > 1
    if (recovering) do.call(bayesTFR::run.tfr3.mcmc, c(chains, sim.dir = run))
    bayesTFR::tfr.predict(sim.dir = run, end.year = end.year, burnin = burnin, burnin3 = burnin,
                          use.tfr3 = recovering, nr.traj = nr.traj, seed = seed, verbose = FALSE)
  })
}
