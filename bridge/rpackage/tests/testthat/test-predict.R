test_that("the result is a list of predictions in the order asked for", {
  needs_python()
  predictions <- predict_example(c("Cimmeria", "Avalonia"), nr.traj = 20, end.year = 2050)
  expect_named(predictions, c("9003", "9001"))
  expect_s3_class(predictions[[2]], "bayesTFR.prediction")
  expect_equal(dim(predictions[[2]]$quantiles), c(8, 17, 7))
  expect_true(file.exists(file.path(predictions[[2]]$output.directory, "traj_country101.rda")))
})

test_that("set.seed makes a run repeatable", {
  needs_python()
  set.seed(1)
  first <- medians()
  second <- medians()
  set.seed(1)
  expect_identical(medians(), first)
  expect_false(identical(second, first))
})

test_that("a data frame with factors and NA gives what its file gives", {
  needs_python()
  table <- example_table()
  table$name <- factor(table$name)
  table$reg_code <- as.numeric(table$reg_code)
  expect_true(anyNA(table))
  expect_identical(medians(factor("Borealia"), table, seed = 1, start.year = NA),
                   medians(9002, seed = 1))
})

test_that("names in any script, and the name NA, arrive whole", {
  needs_python()
  table <- example_table()[1:3, ]
  table$name <- c("\u6771\u4eac", "NA", iconv("Qu\u00e9bec #1", "UTF-8", "latin1"))
  regions <- predict_example(table = table)[[1]]$mcmc.set$meta$regions
  expect_identical(regions$country_name, c("\u6771\u4eac", "NA", "Qu\u00e9bec #1"))
})

test_that("ar.pars are used by name", {
  needs_python()
  prediction <- predict_example(ar.pars = c(sigma = 0.01, rho = 0.8))[[1]]
  expect_equal(c(prediction$rho, prediction$sigmaAR1), c(rho = 0.8, 0.01))
  expect_error(predict_example(ar.pars = c(0.8, 0.01)), "must be named")
})

test_that("weights may be a named vector", {
  needs_python()
  table <- example_table()[1:2, ]
  weights <- structure(c(3, 1), names = table$name)
  means <- suppressWarnings(predict_example(table = table, weights = weights, reconcile = TRUE))
  load(file.path(subtfr_example("national"), "predictions", "traj_country9001.rda"))
  expect_equal(sum(means[[1]]$traj.mean.sd[, 1, 2] * weights) / 4, mean(trajectories[2, ]))
})

test_that("warnings and errors are R's own, in R's terms", {
  needs_python()
  expect_warning(expect_warning(predict_example(start.year = 2008), "give `start.year = 2021`"), "bayesPop")
  folder <- tempfile()
  predict_example(output.dir = folder)
  expect_error(predict_example(output.dir = folder), "^[^\n]*`overwrite = TRUE`[^\n]*$")
  expect_error(predict_example(nr.traj = 2.5), "^`nr.traj` must be a whole number, not 2.5.$")
  expect_error(predict_example(nonsense = 1), "nonsense")
})

test_that("advice is given as R's arguments", {
  expect_identical(in_r_terms("--mu 2.1 is odd. Give --min-tfr 0.2, or --method scale.", NULL),
                   "`mu` 2.1 is odd. Give `min.tfr = 0.2`, or `method = 'scale'`.")
})
