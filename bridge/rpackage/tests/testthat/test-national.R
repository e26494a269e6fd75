test_that("a table alone is enough, and gives what the national folder gives", {
  needs_python()
  folder <- tempfile()
  nation <- suppressWarnings(subtfr_national(example_table(), folder, countries = 9001, seed = 1,
                                             nr.traj = 20, verbose = FALSE))
  expect_s3_class(nation, "bayesTFR.prediction")
  expect_lt(attr(nation, "convergence")$rhat, 1.05)
  quantiles <- function(...) suppressWarnings(
    subtfr_predict(9001, example_table(), ..., seed = 1, nr.traj = 20, verbose = FALSE)
  )[[1]]$quantiles
  expect_identical(quantiles(output.dir = tempfile()), quantiles(folder))
})

test_that("a wrong folder is no table alone", {
  needs_python()
  expect_error(subtfr_predict(9001, example_table(), "no-such-run"), "is missing")
})

test_that("a prediction serves as the nation, and its folder is left alone", {
  needs_python()
  table <- subtfr_example("office.csv")
  nation <- subtfr_national(table, end.year = 2030, nr.traj = 100, seed = 1, national.model = "both", verbose = FALSE)
  result <- subtfr_predict(table, sim.dir = nation, verbose = FALSE)
  expect_equal(summary(subtfr_nation(result))$median, unname(nation$quantiles[1, "0.5", ]))
  expect_false(dir.exists(file.path(dirname(nation$output.directory), "subnat")))
  expect_true(dir.exists(file.path(nation$mcmc.set$mcmc.list[[1]]$meta$output.dir, "mc1")))

  of_trends <- subtfr_national(table, end.year = 2030, nr.traj = 100, national.model = "trend", verbose = FALSE)
  expect_identical(dim(attr(of_trends, "convergence")), c(0L, 3L))
})

test_that("national figures may be a data frame, to match or to take a variant of", {
  needs_python()
  figures <- data.frame(period = c("2020-2025", "2025-2030"), low = c(1.7, 1.6), median = c(1.8, 1.9))
  table <- example_table()[1:8, ]
  nation <- function(...) {
    folder <- tempfile()
    suppressWarnings(subtfr_predict(9001, table, ..., output.dir = folder, seed = 1, verbose = FALSE))
    apply(get(load(file.path(folder, "subnat", "c9001", "national.rda"))), 1, median)
  }
  expect_equal(nation(figures, variant = "low")[["2028"]], 1.6)
  expect_equal(nation(subtfr_example("national"), match = figures)[["2028"]], 1.9)
  expect_equal(nation(subtfr_example("national"), update.national = TRUE)[["2018"]],
               mean(table[["2015-2020"]]))
})
