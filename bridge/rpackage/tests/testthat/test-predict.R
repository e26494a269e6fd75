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
  expect_warning(predict_example(start.year = 2008), "give `start.year = 2021`")
  folder <- tempfile()
  predict_example(output.dir = folder)
  expect_error(predict_example(output.dir = folder), "^[^\n]*`overwrite = TRUE`[^\n]*$")
  expect_error(predict_example(nr.traj = 2.5), "^`nr.traj` must be a whole number, not 2.5.$")
  expect_error(predict_example(nonsense = 1), "nonsense")
})

test_that("where may be a named vector, also for an input with options of its own", {
  needs_python()
  table <- example_table()
  table <- rbind(cbind(table, unit = "NR"), cbind(table, unit = "other"))
  expected <- medians(seed = 1)
  expect_identical(medians(table = table, seed = 1, where = c(unit = "NR")), expected)
  expect_identical(medians(table = table, seed = 1, where = c(unit = "NR", unit = "N*")), expected)
  expect_identical(medians(table = table, seed = c(first = 1), where = list(unit = "NR")), expected)

  women <- read.delim(subtfr_example("women.tsv"), comment.char = "#", check.names = FALSE)
  both <- rbind(cbind(women, source = "census"), cbind(women, source = "survey"))
  both[both$source == "survey", "women"] <- 7
  expect_error(medians(weights = both), "`weights = list\\(file = ..., where = ")
  reconciled <- function(weights) suppressWarnings(medians(seed = 1, weights = weights, reconcile = TRUE))
  expect_identical(reconciled(list(file = both, where = c(source = "census"))), reconciled(women))
})

test_that("an unknown argument is refused with the nearest right one, in R's spelling", {
  needs_python()
  expect_error(predict_example(value.colum = "tfr"), "`value.colum`. Did you mean `value.column`", fixed = TRUE)
})

test_that("several variants give a list for each, and a job file gives the same", {
  needs_python()
  dir.create(folder <- tempfile())
  file.copy(vapply(c("office.csv", "variants.csv"), subtfr_example, ""), folder)
  direct <- subtfr_predict("Avalonia", file.path(folder, "office.csv"), file.path(folder, "variants.csv"),
                           output.dir = file.path(folder, "direct"), variant = c("low", "high"), seed = 1,
                           verbose = FALSE)
  expect_named(direct, c("low", "high"))
  file.copy(file.path(folder, "direct/low/subnat/c9001/job.toml"), folder)
  repeated <- subtfr_run(file.path(folder, "job.toml"), verbose = FALSE)
  expect_identical(repeated$high[["9001"]]$quantiles, direct$high[["9001"]]$quantiles)
  expect_error(subtfr_run(file.path(folder, "job.toml"), verbose = FALSE), "`overwrite = true`")

  expect_error(subtfr_nation(file.path(folder, "direct")), "several variants")
  nation <- subtfr_nation(file.path(folder, "direct", "high"))
  expect_equal(unname(nation$trajectories["2050", 1]), 2)
})

test_that("the nation has its summary, trajectories and plot", {
  needs_python()
  predict_example(output.dir = out <- tempfile())
  nation <- subtfr_nation(out, intervals = 50)
  load(file.path(subtfr_example("national"), "predictions", "traj_country9001.rda"))
  expect_equal(unname(nation$trajectories), unname(trajectories))
  expect_equal(summary(nation)$upper50, unname(apply(trajectories, 1, quantile, 0.75)))
  expect_output(print(nation), "Avalonia")
  grDevices::pdf(NULL)
  plot(nation)
  expect_lt(graphics::par("usr")[3], min(summary(nation)$lower50))
  grDevices::dev.off()
})

test_that("births and women may be two data frames", {
  counts <- read.csv(subtfr_example("births.csv"), comment.char = "#")
  births <- counts[names(counts) != "women"]
  girls <- transform(births, births = births %/% 2, child = "girls")
  boys <- transform(births, births = births - births %/% 2, child = "boys")
  population <- list(file = counts[names(counts) != "births"], date = "middle")
  suppressWarnings(expect_equal(
    medians(table = rbind(girls, boys), sum.over = "child", population = population, seed = 1),
    medians(table = counts, seed = 1)
  ))
})

test_that("years may be integer row names, and haven's codes keep their labels", {
  needs_python()
  regions <- function(table) {
    folder <- tempfile()
    subtfr_predict("Norway", table, output.dir = folder, end.year = 2025, nr.traj = 100, seed = 1, verbose = FALSE)
    read.csv(file.path(folder, "subnat/c578/regions.csv"))
  }
  north <- 1.8 - (0:15) / 100
  by_year <- data.frame(Total = north + 0.1, North = north, South = north + 0.2, row.names = 2005:2020)
  expect_setequal(suppressWarnings(regions(by_year))$name, c("North", "South"))

  long <- data.frame(region = rep(c(0, 11, 12), each = 16), year = 2005:2020, tfr = unlist(by_year, use.names = FALSE))
  long$region <- structure(long$region, labels = c(Total = 0, North = 11, South = 12), class = "haven_labelled")
  expect_equal(suppressWarnings(regions(long))[c("reg_code", "name")], data.frame(reg_code = 11:12, name = c("North", "South")))
})

test_that("a switch takes only TRUE or FALSE", {
  out <- tempfile()
  table <- subtfr_example("office.csv")
  expect_error(subtfr_predict(my.tfr.file = table, output.dir = out, overwrite = "off"), "neither true nor false")
  expect_error(subtfr_predict(my.tfr.file = table, output.dir = out, verbose = "off"), "TRUE or FALSE")
  expect_false(file.exists(out))
})
