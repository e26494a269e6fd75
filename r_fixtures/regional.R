# What bayesTFR's own regional function makes of the made-up world, one folder a case.
expected_dir <- file.path(fixture_dir, "expected")
unlink(expected_dir, recursive = TRUE)
five_year_table <- file.path(example_dir, "regions.tsv")
annual_table <- file.path(example_dir, "regions-annual.tsv")

expect <- function(case, table, run, country = 9002, nr.traj = 7, ar.pars = c(sigma = 0), ...) {
  tfr.predict.subnat(country, table, sim.dir = run, output.dir = file.path(expected_dir, case),
                     annual = table == annual_table, nr.traj = nr.traj, ar.pars = ar.pars,
                     seed = 1, verbose = FALSE, ...)
}

# Country 9002 has a series that ends early, and a shifted median in the annual run.
expect("five-on-five", five_year_table, five_year_run)
expect("annual-on-five", annual_table, five_year_run, end.year = 2050)
expect("five-on-annual", five_year_table, annual_run)
expect("annual-on-annual", annual_table, annual_run)
expect("early-start", five_year_table, five_year_run, start.year = 2005)
expect("late-start", five_year_table, holdout_run, start.year = 2021)
expect("annual-early-start", annual_table, annual_run, start.year = 2012, end.year = 2040)
expect("annual-late-start", annual_table, holdout_run, start.year = 2018)
expect("own-parameters", five_year_table, five_year_run, min.tfr = 1.7,
       ar.pars = c(mu = 1.05, rho = 0.8, sigma = 0))

noisy <- function(case, ar.pars = NULL) {
  expect(case, five_year_table, five_year_run, country = 9001, nr.traj = NULL, ar.pars = ar.pars)
}
sigma <- noisy("noisy")[[1]]$sigmaAR1
noisy("noisy-phi", c(rho = 0.85, sigma = sigma))
noisy("noisy-sigma", c(sigma = 0.75 * sigma))
expect("noisy-annual", annual_table, annual_run, nr.traj = NULL, ar.pars = NULL, end.year = 2030)

make_paths_relative(expected_dir)
