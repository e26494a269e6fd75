test_that("a result is handed over as a page, a workbook and charts", {
  needs_python()
  out <- tempfile()
  places <- data.frame(reg_code = 7:8, name = c("Lakeland", "Northern Fells"))
  made <- predict_example(table = example_table()[2:3, ], output.dir = out, locations = places)
  expect_identical(dimnames(made[[1]]$quantiles)[[1]], c("8", "7"))
  expect_warning(page <- subtfr_report(out, map = subtfr_example("borders.geojson")), "Midlands")
  expect_true(file.exists(page))
  subtfr_report(out, file.path(out, "r.xlsx"), charts = file.path(out, "charts"), years = c(2030, 2040))
  expect_identical(readChar(file.path(out, "r.xlsx"), 2, useBytes = TRUE), "PK")
  expect_true("lakeland-7.png" %in% list.files(file.path(out, "charts")))
  expect_error(subtfr_report(out, years = 3000), "`years = 3000` is outside")
})

test_that("a report takes groups, sums of years and regions in R's forms", {
  sheets <- function(...) {
    file <- subtfr_report(with_births(), tempfile(fileext = ".xlsx"), ...)
    parts <- utils::unzip(file, exdir = tempfile())
    unname(tools::md5sum(sort(grep("worksheets|sharedStrings", parts, value = TRUE))))
  }
  coasts <- list(Coasts = c("East Coast", "West Coast"))
  expected <- sheets(groups = coasts, sum.years = "2026-2030")
  expect_identical(sheets(groups = data.frame(region = 104:105, group = "Coasts"), sum.years = 2026:2030), expected)
  expect_identical(sheets(groups = coasts, sum.years = c(2026, 2030)), expected)
  expect_false(identical(sheets(groups = coasts, sum.years = c(2026, 2029)), expected))
  expect_false(identical(sheets(groups = coasts, sum.years = "2026-2030", weights = "equal"), expected))
  expect_identical(sheets(region = "Lakeland"), sheets(regions = 103))
  expect_false(identical(sheets(region = "Lakeland"), sheets()))
})
