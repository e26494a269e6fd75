subtfr_nation <- function(output.dir, country = NULL, intervals = c(80, 95), sim.dir = NULL) {
  if (!is.character(output.dir)) {
    stop("Give `output.dir` as the result's folder, not as a prediction object.", call. = FALSE)
  }
  nation <- call_python("nation", verbose = TRUE, list(
    folder = output.dir, country = country, intervals = intervals, national = sim.dir
  ))
  summary <- as_data_frame(nation$summary)
  trajectories <- matrix(unlist(nation$trajectories), nrow(summary), byrow = TRUE,
                         dimnames = list(summary$year, NULL))
  structure(list(summary = summary, trajectories = trajectories, history = as_data_frame(nation$history)),
            class = "subtfr_nation")
}

summary.subtfr_nation <- function(object, ...) object$summary

print.subtfr_nation <- function(x, ...) {
  cat("TFR of ", x$summary$name[1], ", from ", ncol(x$trajectories), " trajectories\n", sep = "")
  print(x$summary[-(1:4)], digits = 3, row.names = FALSE)
  invisible(x)
}

plot.subtfr_nation <- function(x, main = x$summary$name[1], xlab = "", ylab = "TFR", ...) {
  future <- x$summary
  levels <- sub("^lower", "", grep("^lower", names(future), value = TRUE))
  values <- c(x$history$tfr, unlist(future[grep("^(lower|upper|median)", names(future))]))
  graphics::plot(range(x$history$year, future$year), range(values, na.rm = TRUE), type = "n",
                 main = main, xlab = xlab, ylab = ylab, ...)
  blue <- "#0072B2"
  for (level in levels) {
    bounds <- c(future[[paste0("lower", level)]], rev(future[[paste0("upper", level)]]))
    graphics::polygon(c(future$year, rev(future$year)), bounds, col = paste0(blue, "30"), border = NA)
  }
  graphics::lines(x$history$year, x$history$tfr, type = "o", pch = 20, cex = 0.6, col = blue)
  graphics::lines(future$year, future$median, lwd = 2, col = blue)
  shown <- if (length(levels)) paste0(", with the ", paste0(levels, "%", collapse = " and "), " intervals")
  graphics::mtext(paste0("The past and the median", shown), cex = 0.8)
  invisible(x)
}
