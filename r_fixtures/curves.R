# bayesTFR's decline curve and R's loess, on made-up inputs.
set.seed(3)
write_exact <- function(table, name) {
  table[] <- lapply(table, sprintf, fmt = "%.17g")
  write.csv(table, file.path(fixture_dir, name), quote = FALSE, row.names = FALSE)
}

n <- 120
decline <- data.frame(D1 = runif(n, 0.05, 2), D2 = runif(n, 0.05, 3), D3 = runif(n, 0.05, 3),
                      D4 = runif(n, 1, 2.5), d = runif(n, 0.05, 0.5), p1 = c(9, 9, 7),
                      p2 = c(9, 9, 11), tfr = runif(n, 0.6, 8.5), annual = c(0, 1))
decline$decrement <- apply(decline, 1, function(row) {
  bayesTFR:::DLcurve(row[1:5], row["tfr"], row["p1"], row["p2"], annual = row["annual"] == 1)
})
write_exact(decline, "decline-curve.csv")

points <- data.frame(x = 1 + rgamma(400, 2, 1.2))
points$y <- abs(rnorm(400, 0, 0.1 + 0.02 * (points$x - 2)^2))
points$fitted <- fitted(loess(y ~ x, points))
write_exact(points, "loess.csv")
