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

test_that("without a simulation the result needs a place, and a wrong folder is no table alone", {
  needs_python()
  expect_error(subtfr_predict(9001, example_table()), "Give `output.dir`")
  expect_error(subtfr_predict(9001, example_table(), "no-such-run"), "is missing")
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
