test_that("validation gives data frames", {
  needs_python()
  scores <- subtfr_validate(example_table(), subtfr_example("national"), verbose = FALSE,
                            methods = c("scale-ar1", "persistence"), given.national = TRUE,
                            cuts = c(2005, 2010))
  expect_named(scores, c("method", "scope", "n", "mae", "bias", "crps", "cover80", "cover95"))
  expect_identical(is.na(scores$cover80), scores$method == "persistence")
  expect_equal(nrow(attr(scores, "forecasts")), sum(scores$n))
})

test_that("a national run that has seen the held-out years is refused", {
  needs_python()
  expect_error(subtfr_validate(example_table(), subtfr_example("national"), cuts = 2005), "has seen")
})

test_that("estimation gives a data frame", {
  needs_python()
  estimate <- suppressWarnings(
    subtfr_estimate(example_table(), subtfr_example("national"), bootstrap = 20, verbose = FALSE)
  )
  expect_identical(estimate$parameter, c("phi", "sigma"))
  expect_true(all(estimate$estimate > 0 & estimate$estimate < 1))
  expect_true("distance_curve" %in% names(attr(estimate, "points")))
})

test_that("the installer says what it lacks", {
  expect_error(subtfr_install(), "Give the source")
  expect_error(subtfr_install(".", python = ""), "Python 3.11")
})

test_that("two rounds are compared, with a merger and an assumption", {
  needs_python()
  predict <- function(folder, ...) {
    subtfr_predict("Avalonia", subtfr_example("births.csv"), output.dir = folder, end.year = 2030, nr.traj = 200,
                   seed = 1, national.model = "both", merge = list(Coasts = c("East Coast", "West Coast")),
                   verbose = FALSE, ...)
  }
  predict(old <- tempfile(), through = 2018)
  predict(new <- tempfile(), assume = data.frame(name = "Coasts", year = 2030, tfr = 2.1))
  rows <- subtfr_compare(old, new, verbose = FALSE)
  expect_equal(subset(rows, name == "Coasts" & year == 2030)$new, 2.1)
  expect_equal(unique(rows$year[rows$observed]), c(2019, 2020))
  expect_equal(rows$from_nation + rows$from_region + rows$from_women + rows$from_assumption, rows$new - rows$old)
  expect_match(attr(rows, "account"), "The old medians missed")
})

test_that("the age reached in the year lowers the mean age by half a year", {
  needs_python()
  mean_age <- function(...) {
    subtfr_predict("Avalonia", subtfr_example("births.csv"), output.dir = folder <- tempfile(), end.year = 2025,
                   nr.traj = 20, seed = 1, by.age = TRUE, verbose = FALSE, ...)
    read.csv(file.path(folder, "subnat", "mean_age.csv"))$median[1]
  }
  expect_equal(mean_age() - mean_age(age.reached = TRUE), 0.5, tolerance = 1e-3)
})
