# R's answers for Farrington and EARS on synthetic series. In this folder: Rscript signals.R
# Made with R 4.2.2 and surveillance 1.20.3.
suppressMessages(library(surveillance))
set.seed(14)

start_date <- seq(as.Date("2014-09-01"), as.Date("2021-02-22"), by = "week")
t <- seq_along(start_date)
wave <- cos(2 * pi * t / 52.18)
sentinels <- ifelse(t > length(t) - 20, 230, 310) - rpois(length(t), 4)
means <- list(
  common = sentinels * exp(1.5 + 0.6 * wave),
  rising = exp(1 + 0.012 * t),
  seasonal = 0.01 + exp(5 * wave),
  rare = rep(0.7, length(t)),
  gappy = exp(3 + 0.4 * wave)
)
counts <- do.call(rbind, lapply(names(means), function(region) {
  outbreaks <- ifelse(runif(length(t)) < 0.03, 3, 1)
  cases <- rnbinom(length(t), mu = means[[region]] * outbreaks, size = 25)
  # No baseline begins in a gap: R would then extend its trend to an earlier week than the tested one.
  if (region == "gappy") cases[c(80:90, 135:198, sample(240:300, 8), length(t) - 9)] <- NA
  data.frame(region, start_date, cases, sentinels)
}))
write.csv(counts, "signals_counts.csv", row.names = FALSE, na = "", quote = FALSE)

weeks <- tail(t, 30)
settings <- list(
  improved = list(),
  offset = list(populationOffset = TRUE),
  four_years = list(b = 4, alpha = 0.05, limit54 = c(0, 4)),
  two_years = list(b = 2)
)
answers <- NULL
for (region in names(means)) {
  series <- sts(counts$cases[counts$region == region], epoch = start_date, frequency = 52, population = matrix(sentinels))
  for (setting in names(settings)) {
    control <- modifyList(list(
      range = weeks, b = 5, w = 3, noPeriods = 10, pastWeeksNotIncluded = 26, reweight = TRUE, weightsThreshold = 2.58,
      trend = TRUE, pThresholdTrend = 1, thresholdMethod = "nbPlugin", alpha = 0.005, limit54 = c(5, 4),
      populationOffset = FALSE, glmWarnings = FALSE
    ), settings[[setting]])
    found <- farringtonFlexible(series, control)
    answers <- rbind(answers, data.frame(
      setting, region, start_date = start_date[weeks], expected = signif(c(found@control$expected), 10),
      upper = c(found@upperbound), alarm = as.integer(found@alarm)
    ))
  }
  for (setting in c("C1", "C2")) {
    found <- earsC(series, list(range = weeks, method = setting, baseline = 7, minSigma = 1, alpha = 0.001))
    answers <- rbind(answers, data.frame(
      setting = tolower(setting), region, start_date = start_date[weeks], expected = NA,
      upper = signif(c(found@upperbound), 10), alarm = as.integer(found@alarm)
    ))
  }
}
write.csv(answers, "signals_answers.csv", row.names = FALSE, na = "", quote = FALSE)
