# bayesTFR's national runs on the made-up world. The chains are short: for tests only.
locations_file <- tempfile()
write_tsv(cbind(countries[c("country_code", "name")], location_type = 4), locations_file)

# With use.wpp.data = FALSE, a five-year run takes its own table for pre-1950 data as well.
# So the UN's data are loaded, and every real country is switched off.
without_real_countries <- function(table) {
  data("tfr", package = "wpp2019", envir = environment())
  merge(table, data.frame(country_code = tfr$country_code, include_code = 0), all = TRUE)[names(table)]
}

run_national <- function(folder, annual, present.year, end.year, ...) {
  tfr_file <- tempfile()
  values <- if (annual) as_annual(national) else as_five_year(national)
  table <- cbind(countries[c("country_code", "name")], values, include_code = 2)
  write_tsv(if (annual) table else without_real_countries(table), tfr_file)
  unlink(folder, recursive = TRUE)
  run.tfr.mcmc(nr.chains = 2, iter = 1500, thin = 10, output.dir = folder, annual = annual,
               ar.phase2 = annual, present.year = present.year, my.tfr.file = tfr_file,
               my.locations.file = locations_file, use.wpp.data = !annual, seed = 1, ...)
  run.tfr3.mcmc(folder, nr.chains = 2, iter = 2000, thin = 10, seed = 1, ...)
  tfr.predict(sim.dir = folder, end.year = end.year, burnin = 500, burnin3 = 500,
              nr.traj = 200, seed = 1, verbose = FALSE)
}

# Only countries with regions keep their own files.
slim_down <- function(folder) {
  files <- list.files(folder, recursive = TRUE, full.names = TRUE)
  unlink(files[grepl("_country90(0[4-9]|1[0-2])|\\.csv$", files)])
  make_paths_relative(folder)
}

five_year_run <- file.path(example_dir, "national")
holdout_run <- file.path(example_dir, "national-to-2005")
annual_run <- file.path(fixture_dir, "national-annual")

run_national(five_year_run, FALSE, 2020, 2100)
run_national(holdout_run, FALSE, 2005, 2025, compression.type = "xz")
run_national(annual_run, TRUE, 2020, 2050, compression.type = "xz")
tfr.median.shift(annual_run, 9002, shift = -0.15, from = 2026)

ascii_dir <- tempfile()
convert.tfr.trajectories(five_year_run, n = 10, output.dir = ascii_dir)
file.copy(file.path(ascii_dir, "ascii_trajectories.csv"), fixture_dir, overwrite = TRUE)

for (folder in c(five_year_run, holdout_run, annual_run)) slim_down(folder)
