library(testthat)
library(subtfr)

test_check("subtfr")
