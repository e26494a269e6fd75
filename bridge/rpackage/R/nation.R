subtfr_nation <- function(output.dir, country = NULL, intervals = c(80, 95), sim.dir = NULL) {
  nation <- call_python("nation", list(
    folder = result_source(output.dir, "output.dir"), country = country, intervals = intervals, national = sim.dir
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

plot.subtfr_nation <- function(x, main = x$summary$name[1], xlab = "", ylab = "TFR", xlim = NULL, ylim = NULL, ...) {
  past <- data.frame(year = x$history$year, value = x$history$tfr, observed = TRUE)
  drawing <- fans_over_time(list(list(variant = "", future = x$summary, past = past)))
  draw_panel(drawing, FALSE, xlim, ylim, main = main, xlab = xlab, ylab = ylab, ...)
  draw_key(key_of(drawing, ""), emptiest_corner(drawing))
  invisible(x)
}
