print.subtfr_projection <- function(x, ...) {
  # Looking at an object must not fail, even if its folder is gone or Python is missing.
  shown <- tryCatch(call_python("overview", list(folder = result_source(x))), subtfr_error = identity)
  if (inherits(shown, "subtfr_error")) {
    writeLines(strwrap(paste("A result of subtfr that cannot be opened.", conditionMessage(shown))))
    return(invisible(x))
  }
  writeLines(c(shown$text, ""))
  writeLines(strwrap(paste("Measures:", paste(shown$measures, collapse = ", "))))
  if (shown$warnings > 0) {
    writeLines(paste(shown$warnings, ngettext(shown$warnings, "warning:", "warnings:"), "see summary()."))
  }
  invisible(x)
}

summary.subtfr_projection <- function(object, measure = "tfr", regions = NULL, years = NULL, intervals = 80, ...) {
  refuse_others(list(...), c("measure", "regions", "years", "intervals"))
  answer <- call_python("summary", list(
    folder = result_source(object), measure = measure, regions = regions, years = years, intervals = intervals
  ))
  about <- list(title = answer$title, decimals = answer$decimals, warnings = unlist(answer$warnings))
  structure(as_data_frame(answer$table), about = about, class = c("summary.subtfr_projection", "data.frame"))
}

print.summary.subtfr_projection <- function(x, ...) {
  about <- attr(x, "about")
  if (is.null(about)) return(NextMethod())  # Choosing columns drops it.
  table <- as.data.frame(x)
  repeated <- c("country_code", "year", "age_width", "conditional_on_women")
  if (length(unique(table$country)) == 1) {
    about$title <- paste0(table$country[1], ": ", about$title)
    repeated <- c(repeated, "country")
  }
  table <- table[setdiff(names(table), repeated)]
  names(table)[names(table) == "conditional_on_variant"] <- "variant"
  are_numbers <- grepl("^(median|mean|central|(lower|upper)[0-9.]+)$", names(table))
  table[are_numbers] <- lapply(table[are_numbers], formatC, format = "f", digits = about$decimals, big.mark = ",")

  writeLines(strwrap(about$title))
  print(table, row.names = FALSE, ...)
  for (text in about$warnings) writeLines(c("", strwrap(paste("Warning:", text), exdent = 2)))
  invisible(x)
}
