test_that("the flags of the command line are arguments", {
  needs_python()
  counts <- read.csv(subtfr_example("births.csv"), comment.char = "#")
  women <- counts[names(counts) != "births"]
  run <- function(...) medians(table = counts[names(counts) != "women"], seed = 1, nr.traj = 20, end.year = 2030, ...)
  at_the_end <- suppressWarnings(run(population = list(file = women, date = "end"), annual = FALSE))
  both <- rbind(cbind(women, source = "a"), cbind(women, source = "b"))
  suppressWarnings({
    expect_identical(run(population = both, population.date = "end", population.where = c(source = "a"), five.year = TRUE), at_the_end)
    expect_identical(run(population = list(file = both, date = "end"), population.where = c(source = "a"), annual = FALSE), at_the_end)
    expect_false(identical(run(population = women, population.date = "start", annual = FALSE), at_the_end))
  })
  expect_refusal(run(population.date = "end"), "`population.date` needs `population`")
  expect_refusal(run(population.dat = "end"), "Did you mean `population.date`")
  expect_refusal(run(five.year = TRUE, annual = TRUE), "only one")
})

test_that("NA in a column of any type is an empty cell", {
  frame <- data.frame(whole = c(1L, NA), switch = c(TRUE, NA), text = c("NA", NA), factor = factor(c("a", NA)),
                      level = addNA(c("a", NA)), number = c(1.5, NA))
  cells <- subtfr:::plain_value(frame)
  expect_identical(unname(sapply(cells, unlist)), rbind(c("1", "TRUE", "NA", "a", "a", "1.5"), ""))
  expect_identical(subtfr:::plain_value(list(whole = c(1L, NA), text = c("NA", NA))), list(whole = list(1L, NULL), text = list("NA", NULL)))
})

test_that("input errors and warnings have classes of their own", {
  needs_python()
  expect_refusal(subtfr_predict("Avalonia"), "Give the table")
  expect_refusal(subtfr_predict("no-such-table.csv"), "is missing")
  expect_refusal(subtfr_validate(), "Give the table")
  expect_refusal(predict_example(nr.traj = 2.5), "whole number")
  expect_refusal(predict_example(ar.pars = 0.8), "must be named")
  expect_refusal(predict_example(exclude = c("Lakeland", NA)), "missing value")
  expect_refusal(predict_example(seed = mean), "class function")
  expect_refusal(predict_example(output.dir = 5), "one folder")
  expect_refusal(subtfr_report(data.frame()), "subtfr_predict")
  expect_refusal(subtfr_example("nothing"), "office.csv")
  expect_refusal(subtfr_install("subtfr"), "no registry")
  expect_warning(predict_example(start.year = 2008), class = "subtfr_warning")
})
