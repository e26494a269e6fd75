subtfr_predict <- function(countries, my.tfr.file, sim.dir = file.path(getwd(), "bayesTFR.output"),
                           end.year = 2100, start.year = NULL, subdir = "predictions",
                           output.dir = NULL, annual = NULL, nr.traj = NULL, seed = NULL,
                           min.tfr = 0.5, ar.pars = NULL, save.as.ascii = 0, verbose = TRUE,
                           method = "scale-ar1", correlation = NULL, weights = NULL,
                           reconcile = FALSE, overwrite = FALSE, ..., update.national = FALSE,
                           match = NULL, variant = NULL, locations = NULL) {
  if (missing(countries)) countries <- NULL
  if (missing(my.tfr.file) && is_table(countries)) {  # The table comes first, as from a pipe.
    my.tfr.file <- countries
    countries <- NULL
  }
  sim.dir <- national_source(sim.dir, missing(sim.dir))
  # As in bayesTFR, the result goes into the simulation's folder if there is one.
  has_simulation_folder <- is.character(sim.dir) && length(sim.dir) == 1 && dir.exists(sim.dir)
  is_temporary <- is_absent(output.dir) && !has_simulation_folder
  output.dir <- check_folder(if (is_temporary) temporary_folder() else output.dir %||% sim.dir, "output.dir")
  if (length(save.as.ascii) > 1) input_error("`save.as.ascii` must be one number, or \"all\".")
  wants_ascii <- (save.as.ascii %||% 0) != 0
  has_bayestfr <- wants_ascii && requireNamespace("bayesTFR", quietly = TRUE)
  stored <- call_python("project", verbose = verbose, c(list(
    regional = required_table(my.tfr.file), national = sim.dir, subdir = subdir, out = output.dir,
    countries = countries, start_year = start.year,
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
    warn("bayesTFR is not installed, so `save.as.ascii` wrote all trajectories to trajectories.csv.")
  }
  if (verbose && is_temporary) message("Stored in a temporary folder. To keep the result after R ends, give `output.dir`.")
  if (verbose && !is_temporary) message("Stored in ", output.dir)
  invisible(predictions)
}

subtfr_run <- function(job, overwrite = FALSE, verbose = TRUE) {
  if (missing(job)) input_error("Give the `job` file.")
  written <- call_python("run", list(job = job, overwrite = overwrite), verbose)
  if (verbose) message("Stored in ", paste(c(written$out, unlist(written$reports)), collapse = ", "))
  invisible(load_result(written$stored, written$out))
}

ar1_arguments <- function(ar.pars) {
  if (is_absent(ar.pars)) return(list())
  ours <- c(mu = "mu", rho = "phi", phi = "phi", sigma = "sigma")[names(ar.pars)]
  if (length(ours) != length(ar.pars) || anyNA(ours)) {
    input_error("`ar.pars` must be named mu, rho and sigma.")
  }
  structure(as.list(unlist(ar.pars, use.names = FALSE)), names = ours)
}

required_table <- function(table) {
  if (missing(table) || is_absent(table)) input_error("Give the table as `my.tfr.file`: a data frame, or a file.")
  table
}

is_table <- function(value) {
  if (is.data.frame(value) || is.matrix(value)) return(TRUE)
  is.character(value) && length(value) == 1 && (utils::file_test("-f", value) || nzchar(tools::file_ext(value)))
}

temporary_folder <- function() tempfile("subtfr")
