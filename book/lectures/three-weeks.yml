# Six lectures for an undergraduate course: Part I, then checking and choosing a model.
version: 2
title: Estimating time-series models in three weeks
slides:
  - markdown: |
      # Week 1: estimates from simple ideas
      Lecture 1: ARMA models again, and the method of moments.

      Lecture 2: least squares.
  - section: primer
  - section: cc-7.1
  - exercise: cc-7.1
  - section: cc-7.2
  - exercise: cc-7.4
  - markdown: |
      # Week 2: likelihood and precision
      Lecture 3: maximum likelihood.

      Lecture 4: how far off an estimate may be.
  - section: cc-7.3
  - exercise: cc-7.9
  - section: cc-7.4
  - exercise: cc-7.3
  - markdown: |
      # Week 3: real series
      Lecture 5: the methods side by side, and the bootstrap.

      Lecture 6: checking a model and choosing among several.
  - section: cc-7.5
  - section: cc-7.6
  - section: cc-7.7
    heading: Which interval?
  - section: notes-c-diagnostics
  - section: notes-c-selection
  - exercise: cc-7.28
  - markdown: |
      # Your project
      Bring a series of your own. Fit it, check the fit, forecast it, and say what you would not
      trust about the forecast. Read "Forecasts and seasons" first.
