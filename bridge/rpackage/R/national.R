subtfr_national <- function(my.tfr.file, output.dir, countries = NULL, world = NULL,
                            fit.world = FALSE, through = NULL, end.year = 2100, annual = NULL,
                            nr.traj = 1000, seed = NULL, min.tfr = 0.5, overwrite = FALSE,
                            verbose = TRUE, ...) {
  output.dir <- check_folder(if (missing(output.dir)) temporary_folder() else output.dir, "output.dir")
  convergence <- call_python("national", verbose = verbose, list(
    regional = required_table(my.tfr.file), out = output.dir, countries = countries, world = world,
    fit_world = fit.world, through = through, end_year = end.year, annual = annual,
    trajectories = nr.traj, seed = seed, min_tfr = min.tfr, overwrite = overwrite, ...
  ))
  if (verbose) message("Stored in ", output.dir)
  invisible(structure(load_prediction(output.dir), convergence = as_data_frame(convergence)))
}

# Where nothing is given and bayesTFR's default folder is absent, the nation is fitted to the table.
national_source <- function(sim.dir, is_default) {
  if (is_default && !dir.exists(sim.dir)) NULL else sim.dir
}
