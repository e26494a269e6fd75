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
