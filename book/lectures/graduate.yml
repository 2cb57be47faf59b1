# A course on Fuller's chapter, for students who know regression and limit theorems.
title: Estimation for time series, with the theory
slides:
  - markdown: |
      # Autoregressions
      Why does regression theory survive when each regressor is an earlier response?
  - section: fuller-8.1
  - section: fuller-8.2.1
  - section: fuller-8.2.2
  - exercise: fuller-4
  - exercise: fuller-13
  - section: fuller-8.2.3
  - markdown: |
      # Moving averages
      The errors are no longer linear in the parameters. Near the truth, they nearly are.
  - section: fuller-8.3
  - exercise: fuller-7
  - section: fuller-8.4
  - section: fuller-8.4-examples
  - exercise: fuller-20
  - section: fuller-8.5
  - markdown: |
      # When the model is not enough
      Curves, gaps, outliers and long memory.
  - section: fuller-8.6
  - section: fuller-8.6-lynx
  - section: fuller-8.7
  - section: fuller-8.7-outliers
  - section: fuller-8.8
  - section: fuller-8.8-estimation
