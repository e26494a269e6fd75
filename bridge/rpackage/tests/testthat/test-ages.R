test_that("rates by age and births come as data frames, and sum to the TFR", {
  needs_python()
  table <- read.csv(subtfr_example("births.csv"), comment.char = "#")
  tfr <- subtfr_predict("Avalonia", table, output.dir = out <- tempfile(), end.year = 2030, nr.traj = 50,
                        single.ages = TRUE, women = subtfr_example("future-women.csv"), verbose = FALSE)
  ages <- subtfr_ages(out)
  expect_named(ages, c("by.age", "mean.age", "births", "nation.by.age", "nation.mean.age"))
  own <- subset(ages$by.age, name == "Lakeland" & year == 2030)
  expect_equal(own$age, 15:49)
  expect_equal(sum(own$central), unname(tfr[[1]]$quantiles["103", "0.5", "2030"]))
  expect_equal(ages$births$median[1], sum(subset(table, reg_code == 0 & year == 2020)$births), tolerance = 1e-6)
  scores <- subtfr_validate(table, methods = "adaptive", given.national = TRUE, by.age = TRUE, verbose = FALSE)
  expect_true(with(attr(scores, "by.age"), wrong_age < wrong_age_frozen))
})
