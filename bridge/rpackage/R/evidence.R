subtfr_validate <- function(my.tfr.file, sim.dir = file.path(getwd(), "bayesTFR.output"),
                            methods = NULL, countries = NULL, through = NULL, horizon = NULL,
                            given.national = FALSE, cuts = NULL, by = NULL, nr.traj = NULL,
                            seed = NULL, subdir = "predictions", verbose = TRUE, ...) {
  with_attachments(call_python("validate", verbose = verbose, list(
    regional = required_table(my.tfr.file), national = national_source(sim.dir, missing(sim.dir)),
    subdir = subdir, methods = methods,
    countries = countries, through = through, horizon = horizon, given_national = given.national,
    cuts = cuts, by = by, trajectories = nr.traj, seed = seed, ...
  )))
}

subtfr_estimate <- function(my.tfr.file, sim.dir = file.path(getwd(), "bayesTFR.output"),
                            countries = NULL, through = NULL, axis = "regional", bootstrap = 200,
                            seed = NULL, subdir = "predictions", verbose = TRUE, ...) {
  with_attachments(call_python("estimate", verbose = verbose, list(
    regional = required_table(my.tfr.file), national = national_source(sim.dir, missing(sim.dir)),
    subdir = subdir, countries = countries,
    through = through, axis = axis, bootstrap = bootstrap, seed = seed, ...
  )))
}

subtfr_compare <- function(old.dir, new.dir, file = NULL, title = NULL, source = NULL, verbose = TRUE, ...) {
  with_attachments(call_python("compare", verbose = verbose, list(
    old = result_source(old.dir, "old.dir"), new = result_source(new.dir, "new.dir"),
    path = file, title = title, source = source, ...
  )))
}

# The main table, with the others as its attributes.
with_attachments <- function(tables) {
  frames <- lapply(tables, function(part) if (is.list(part)) as_data_frame(part) else part)
  do.call(structure, c(list(frames$table), frames[names(frames) != "table"]))
}
