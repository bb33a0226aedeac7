# Rscript peer_farrington.R COUNTS.csv WEEKS ANSWERS.csv: tests each region's last weeks, and prints the processor seconds.
suppressMessages(library(surveillance))
arguments <- commandArgs(trailingOnly = TRUE)
counts <- read.csv(arguments[1])

assess <- function(rows) {
  weeks <- tail(seq_len(nrow(rows)), as.integer(arguments[2]))
  series <- sts(rows$cases, epoch = as.Date(rows$start_date), frequency = 52, population = matrix(rows$sentinels))
  found <- farringtonFlexible(series, list(
    range = weeks, b = 5, w = 3, noPeriods = 10, pastWeeksNotIncluded = 26, reweight = TRUE, weightsThreshold = 2.58,
    trend = TRUE, pThresholdTrend = 1, thresholdMethod = "nbPlugin", alpha = 0.005, limit54 = c(5, 4),
    populationOffset = TRUE, glmWarnings = FALSE
  ))
  data.frame(rows[weeks, c("region", "start_date")], expected = c(found@control$expected), upper = c(found@upperbound))
}

seconds <- system.time(answers <- lapply(split(counts, counts$region), assess))
write.csv(do.call(rbind, answers), arguments[3], row.names = FALSE)
cat(seconds[["user.self"]] + seconds[["sys.self"]])
