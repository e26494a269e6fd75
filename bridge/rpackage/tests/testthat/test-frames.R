test_that("each measure's data frame is its CSV file", {
  result <- with_births()
  files <- c(tfr = "summary.csv", by.age = "by_age.csv", mean.age = "mean_age.csv", births = "births.csv", women = "women.csv")
  for (measure in names(files)) {
    expect_equal(as.data.frame(result, measure = measure), stored_csv(result[[1]], files[[measure]]), tolerance = 1e-6)
  }
  expect_equal(as.data.frame(result, region = 0), stored_csv(result[[1]], "nation.csv"), tolerance = 1e-6)
  expect_identical(data.frame(result), as.data.frame(result))
})

test_that("tibble and ggplot2 take the result", {
  skip_if_not_installed("ggplot2")
  result <- with_births()
  expect_identical(tibble::as_tibble(result, measure = "births")$median, as.data.frame(result, measure = "births")$median)
  expect_identical(ggplot2::ggplot(result)$data, as.data.frame(result))
})

test_that("regions and years choose rows", {
  all <- as.data.frame(with_births(), measure = "births")
  some <- as.data.frame(with_births(), measure = "births", regions = c("All regions", "Lakeland", 103), years = c(2030, 2025))
  expect_equal(some, subset(all, reg_code %in% c(0, 103) & year %in% c(2025, 2030)), ignore_attr = TRUE)
  expect_refusal(as.data.frame(with_births(), regions = "Atlantis"), "no region 'Atlantis'")
  expect_refusal(as.data.frame(with_births(), regions = character()), "is empty")
  expect_refusal(as.data.frame(with_births(), regions = NA), "missing value")
  expect_refusal(as.data.frame(with_births(), years = 2031), "outside")
  expect_refusal(as.data.frame(with_births(), draws = TRUE), "does not take `draws`")
  expect_refusal(as.data.frame(with_births(), "births"), "by its name")
})

test_that("the long form has the stored draws, under the right labels", {
  result <- with_variants()
  draws <- as.data.frame(result, trajectories = TRUE, years = 2025:2030)
  expect_named(draws, c("country_code", "variant", "reg_code", "name", "period", "year", "trajectory", "tfr"))
  expect_equal(nrow(draws), 2 * 8 * 6 * 100)
  rows <- subset(draws, variant == "high" & name == "Lakeland")
  expect_identical(rows$tfr, stored_draws(result$high[[1]], 103)[cbind(rows$year - 2019, rows$trajectory)])
  expect_identical(unique(as.data.frame(result)$conditional_on_variant), c("low", "high"))
  expect_identical(unique(as.data.frame(result["high"])$conditional_on_variant), "high")
})

test_that("the draws of all measures belong to the same futures", {
  draws <- function(measure, ...) as.data.frame(with_births(), measure = measure, trajectories = TRUE, years = 2030, ...)
  by_age <- merge(draws("by.age"), draws("women.by.age"))
  sums <- aggregate(cbind(of_rates = rates * age_width, of_births = rates * women_by_age, of_women = women_by_age) ~
                      reg_code + trajectory, by_age, sum)
  all <- Reduce(merge, list(sums, draws("tfr"), draws("births"), draws("women")))
  expect_equal(nrow(all), 800)
  expect_equal(all[c("tfr", "births", "women")], all[c("of_rates", "of_births", "of_women")], tolerance = 1e-5, ignore_attr = TRUE)
  expect_equal(draws("births", regions = 0)$births, c(tapply(all$births, all$trajectory, sum)), tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("sums, ranks and probabilities are those of the draws", {
  result <- with_births()
  births <- as.data.frame(result, measure = "births", trajectories = TRUE, regions = 103, years = 2026:2030)
  sums <- subtfr_births_between(result, 2026, 2030, intervals = 50)
  expect_equal(sums$upper50[sums$reg_code == 103], unname(quantile(tapply(births$births, births$trajectory, sum), 0.75)))

  tfr <- sapply(101:108, function(code) stored_draws(result[[1]], code)["2030", ])
  expect_equal(subtfr_ranks(result, 2030)$probability_lowest, tabulate(apply(tfr, 1, which.min), 8) / 100)
  expect_equal(subtfr_probability_below(result, 1.7, year = 2030)$probability, colMeans(tfr < 1.7))
  expect_equal(subtfr_probability_above(result, "Lakeland", year = 2030)$probability, colMeans(tfr > tfr[, 3]))
  expect_equal(subtfr_probability_above(result, 104, "Lakeland", year = 2030),
               data.frame(reg_code = 104L, name = "East Coast", probability = mean(tfr[, 4] > tfr[, 3])))
  expect_identical(subtfr_probability_below(with_variants(), "Lakeland", 1.75, year = 2030)$variant, c("low", "high"))
  expect_refusal(subtfr_probability_below(result, 1.7, 2030), "`year = 2030`")
})

test_that("groups are a result too, and a region whose group is NA is in none", {
  result <- with_births()
  coasts <- subtfr_aggregate(result, list(Coasts = c("East Coast", "West Coast")))
  births <- function(result, ...) as.data.frame(result, measure = "births", trajectories = TRUE, years = 2030, ...)$births
  expect_equal(births(coasts), births(result, regions = 104) + births(result, regions = 105), tolerance = 1e-6)
  for (group in list(c(7L, 7L, NA), c(TRUE, TRUE, NA), c("NA", "NA", NA), factor(c("a", "a", NA)), addNA(c("a", "a", NA)))) {
    from_frame <- subtfr_aggregate(result, data.frame(region = c(104, 105, 103), group = group))
    expect_identical(births(from_frame), births(coasts))
  }
  expect_refusal(subtfr_aggregate(result, c(Lakeland = "A")), "named list")
  expect_refusal(subtfr_aggregate(result, list(A = 101, A = 102)), "'A' twice")
  expect_refusal(subtfr_aggregate(result, output.dir = subtfr:::home_of(result), overwrite = TRUE), "replace their regions")
})

test_that("the past is that of the table", {
  table <- read.csv(subtfr_example("births.csv"), comment.char = "#")
  past <- subtfr_history(with_births(), "births", regions = c(0, 103))
  counted <- aggregate(births ~ year + reg_code, subset(table, reg_code %in% c(0, 103)), sum)
  expect_equal(past[names(counted)], counted)
  expect_true(all(past$observed))
  expect_refusal(subtfr_history(with_births(), "women"), "only for")
})

test_that("a missing value from Python is NA, and moves no other", {
  frame <- subtfr:::as_data_frame(list(text = list(NULL, "a"), switch = list(TRUE, NULL), number = c(NaN, 1)))
  expect_identical(frame, data.frame(text = c(NA, "a"), switch = c(TRUE, NA), number = c(NA, 1)))
})
