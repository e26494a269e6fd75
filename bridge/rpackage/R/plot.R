# Charts in base graphics. Python gives every number.

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY <- "grey35"

plot.subtfr_projection <- function(x, regions = NULL, measure = "tfr", intervals = NULL, years = NULL,
                                   main = NULL, xlab = NULL, ylab = NULL, xlim = NULL, ylim = NULL,
                                   legend = TRUE, ...) {
  chart <- call_python("chart", list(
    folder = result_source(x), measure = measure, regions = regions, years = years, intervals = intervals
  ))
  panels <- lapply(chart$panels, function(panel) {
    lapply(panel$variants, lapply, function(part) if (is.list(part)) as_data_frame(part) else part)
  })
  names(panels) <- vapply(chart$panels, function(panel) panel$name, "")
  drawings <- lapply(panels, if (chart$is_by_age) curves_by_age else fans_over_time)
  key <- if (check_switch(legend, "legend")) key_of(drawings[[1]], chart$conditions)
  xlab <- xlab %||% (if (chart$is_by_age) "Age" else "")
  ylab <- ylab %||% chart$title

  if (length(drawings) == 1) {
    # The settings of the device stay as they are, so that the user can add to the chart.
    draw_panel(drawings[[1]], chart$is_count, xlim, ylim, main = main %||% names(panels), xlab = xlab, ylab = ylab, ...)
    draw_key(key, emptiest_corner(drawings[[1]]))
    return(invisible(x))
  }
  before <- graphics::par(no.readonly = TRUE)
  on.exit(graphics::par(before))
  graphics::par(mfrow = grDevices::n2mfrow(length(drawings)), mar = c(2.2, 3.5, 2, 0.8),
                oma = c(if (nzchar(xlab)) 5 else 3.5, 1.8, if (is.null(main)) 0 else 2, 0), mgp = c(2, 0.6, 0))
  # Regions of any size have comparable rates, but not comparable counts.
  if (is.null(ylim) && !chart$is_count) ylim <- range(vapply(drawings, y_range, c(0, 0), xlim))
  for (panel in seq_along(drawings)) {
    draw_panel(drawings[[panel]], chart$is_count, xlim, ylim, main = names(panels)[panel], xlab = "", ylab = "", ...)
  }
  graphics::mtext(xlab, side = 1, line = 0.3, outer = TRUE, cex = 0.8)
  graphics::mtext(ylab, side = 2, line = 0.3, outer = TRUE, cex = 0.8)
  if (!is.null(main)) graphics::mtext(main, line = 0.4, outer = TRUE, font = 2)
  draw_key(key)
  invisible(x)
}

# A drawing is a list of lines. A line may have `bounds`, which are the columns lower80, upper80, ...
line_of <- function(x, y, colour, label = NULL, type = 1, width = 2, bounds = NULL, dots = NULL) {
  list(x = x, y = y, colour = colour, label = label, type = type, width = width, bounds = bounds, dots = dots)
}

bounds_in <- function(table) table[grep("^(lower|upper)", names(table))]

levels_of <- function(bounds) sub("^lower", "", grep("^lower", names(bounds), value = TRUE))

fans_over_time <- function(variants) {
  colours <- rep_len(COLOURS, length(variants))
  lines <- Map(variants, colours, f = function(series, colour) {
    label <- if (nzchar(series$variant)) series$variant else "Median"
    line_of(series$future$year, series$future$median, colour, label, bounds = bounds_in(series$future))
  })
  nation <- variants[[1]]$nation
  if (!is.null(nation) && length(variants) == 1) {
    lines <- c(lines, list(line_of(nation$year, nation$median, GREY, "Nation's median", type = 2, width = 1)))
  }
  past <- variants[[1]]$past
  if (!is.null(past)) lines <- c(list(line_of(past$year, past$value, "black", "Past", width = 1, dots = past$observed)), lines)
  lines
}

# A curve for each year. Variants differ by their type of line.
curves_by_age <- function(variants) {
  lines <- Map(variants, seq_along(variants), f = function(series, type) {
    by_period <- split(series$future, factor(series$future$period, unique(series$future$period)))
    Map(by_period, rep_len(COLOURS, length(by_period)), f = function(rows, colour) {
      is_the_last <- identical(rows$period[1], names(by_period)[length(by_period)])
      line_of(rows$age + rows$age_width / 2, rows$median, colour, trimws(paste(rows$period[1], series$variant)), type,
              bounds = if (is_the_last && length(variants) == 1) bounds_in(rows))
    })
  })
  unlist(lines, recursive = FALSE, use.names = FALSE)
}

y_range <- function(drawing, xlim) {
  values <- lapply(drawing, function(line) {
    is_shown <- if (is.null(xlim)) TRUE else line$x >= min(xlim) & line$x <= max(xlim)
    c(line$y[is_shown], unlist(line$bounds[is_shown, ]))
  })
  if (!any(is.finite(unlist(values)))) input_error("Nothing lies within `xlim`.")
  range(unlist(values), finite = TRUE)
}

draw_panel <- function(drawing, starts_at_zero, xlim, ylim, las = NULL, ...) {
  if (is.null(ylim)) ylim <- range(y_range(drawing, xlim), if (starts_at_zero) 0)
  if (is.null(xlim)) xlim <- range(unlist(lapply(drawing, function(line) line$x[is.finite(line$y)])))
  graphics::plot(xlim, ylim, type = "n", yaxt = "n", las = las, ...)
  ticks <- graphics::axTicks(2)
  graphics::axis(2, ticks, format(ticks, big.mark = ",", scientific = FALSE, trim = TRUE), las = las)
  for (line in drawing) {
    for (level in levels_of(line$bounds)) {
      edge <- c(line$bounds[[paste0("lower", level)]], rev(line$bounds[[paste0("upper", level)]]))
      graphics::polygon(c(line$x, rev(line$x)), edge, col = paste0(line$colour, "30"), border = NA)
    }
  }
  for (line in drawing) {
    graphics::lines(line$x, line$y, col = line$colour, lty = line$type, lwd = line$width)
    graphics::points(line$x[line$dots], line$y[line$dots], col = line$colour, pch = 20, cex = 0.6)
  }
}

key_of <- function(drawing, conditions) {
  field <- function(name) unlist(lapply(drawing, function(line) line[[name]]))
  levels <- unique(unlist(lapply(drawing, function(line) levels_of(line$bounds))))
  shading <- if (length(levels)) paste0("Shaded: ", paste0(levels, "%", collapse = " and "), ngettext(length(levels), " interval.", " intervals."))
  list(labels = field("label"), colours = field("colour"), types = field("type"), widths = field("width"),
       note = trimws(paste(shading, conditions)))
}

# The corner of the current chart in which a legend hides the fewest points.
emptiest_corner <- function(drawing) {
  x <- unlist(lapply(drawing, function(line) rep(line$x, 1 + length(line$bounds))))
  y <- unlist(lapply(drawing, function(line) c(line$y, unlist(line$bounds))))
  x <- graphics::grconvertX(x, to = "npc")
  y <- graphics::grconvertY(y, to = "npc")
  hidden <- list(topleft = x < 0.3 & y > 0.75, bottomleft = x < 0.3 & y < 0.25,
                 topright = x > 0.7 & y > 0.75, bottomright = x > 0.7 & y < 0.25)
  names(which.min(vapply(hidden, sum, 0, na.rm = TRUE)))
}

# Without a corner, the key goes below all panels.
draw_key <- function(key, corner = NULL) {
  if (is.null(key)) return(invisible())
  legend <- function(place, ...) {
    graphics::legend(place, legend = key$labels, col = key$colours, lty = key$types, lwd = key$widths, bty = "n", ...)
  }
  if (!is.null(corner)) {
    graphics::mtext(key$note, line = 0.3, cex = 0.75, col = GREY)
    return(legend(corner, cex = 0.8))
  }
  graphics::par(fig = c(0, 1, 0, 1), oma = c(0, 0, 0, 0), mar = c(1.2, 0, 0, 0), new = TRUE)
  graphics::plot.new()
  legend("bottom", ncol = min(length(key$labels), 6))
  graphics::mtext(key$note, side = 1, line = 0, cex = 0.7, col = GREY)
}
