subtfr_predict <- function(countries, my.tfr.file, sim.dir = file.path(getwd(), "bayesTFR.output"),
                           end.year = 2100, start.year = NULL, subdir = "predictions",
                           output.dir = NULL, annual = NULL, nr.traj = NULL, seed = NULL,
                           min.tfr = 0.5, ar.pars = NULL, save.as.ascii = 0, verbose = TRUE,
                           method = "scale-ar1", correlation = NULL, weights = NULL,
                           reconcile = FALSE, overwrite = FALSE, ..., update.national = FALSE,
                           match = NULL, variant = NULL, locations = NULL) {
  sim.dir <- national_source(sim.dir, missing(sim.dir))
  if (is_absent(output.dir) && !(is.character(sim.dir) && !utils::file_test("-f", sim.dir))) {
    stop("Give `output.dir`: there is no simulation's folder for the result to go in.", call. = FALSE)
  }
  output.dir <- path.expand(output.dir %||% sim.dir)
  wants_ascii <- (save.as.ascii %||% 0) != 0
  has_bayestfr <- wants_ascii && requireNamespace("bayesTFR", quietly = TRUE)
  stored <- call_python("project", verbose = verbose, c(list(
    regional = my.tfr.file, national = sim.dir, subdir = subdir, out = output.dir,
    countries = if (!missing(countries)) countries, start_year = start.year,
    # The default stands for "as far as the national run goes", and needs no warning.
    end_year = if (!missing(end.year)) end.year,
    annual = annual, trajectories = nr.traj, seed = seed, min_tfr = min.tfr, method = method,
    correlation = correlation, weights = weights, reconcile = reconcile, overwrite = overwrite,
    update_national = update.national, match = match, variant = variant, locations = locations,
    trajectory_csv = wants_ascii && !has_bayestfr
  ), ar1_arguments(ar.pars), list(...)))
  predictions <- load_result(stored, output.dir, function(folder) {
    if (has_bayestfr) bayesTFR::convert.tfr.trajectories(folder, n = save.as.ascii)
  })
  if (wants_ascii && !has_bayestfr) {
    warning("bayesTFR is not installed, so `save.as.ascii` wrote all trajectories to ",
            "trajectories.csv.", call. = FALSE)
  }
  if (verbose) message("Stored in ", output.dir)
  invisible(predictions)
}

subtfr_run <- function(job, overwrite = FALSE, verbose = TRUE) {
  written <- call_python("run", list(job = job, overwrite = overwrite), verbose)
  if (verbose) message("Stored in ", paste(c(written$out, unlist(written$reports)), collapse = ", "))
  invisible(load_result(written$stored, written$out))
}

# A list of predictions by country, or with several variants a list of such lists.
load_result <- function(stored, output.dir, before_loading = identity) {
  if ("variants" %in% names(stored)) {
    return(lapply(stored$variants, function(folder) {
      load_result(stored$codes, file.path(output.dir, folder), before_loading)
    }))
  }
  codes <- as.character(as.integer(unlist(stored)))
  folders <- file.path(output.dir, "subnat", paste0("c", codes))
  lapply(folders, before_loading)
  structure(lapply(folders, load_prediction), names = codes)
}

ar1_arguments <- function(ar.pars) {
  if (is_absent(ar.pars)) return(list())
  ours <- c(mu = "mu", rho = "phi", phi = "phi", sigma = "sigma")[names(ar.pars)]
  if (length(ours) != length(ar.pars) || anyNA(ours)) {
    stop("`ar.pars` must be named mu, rho and sigma.", call. = FALSE)
  }
  structure(as.list(unlist(ar.pars, use.names = FALSE)), names = ours)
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
