# For students who know what an ARMA model is.
version: 2
title: Estimating an ARMA model
minutes: 75
slides:
  - markdown: |
      # Today
      We have chosen $p$ and $q$. What are the coefficients, and how sure can we be?

      1. Match the autocorrelations.
      2. Maximise the likelihood.
      3. Measure the doubt.
  - section: cc-7.1
    heading: Autoregressive models
  - exercise: cc-7.1
  - section: cc-7.1
    heading: Moving average models
  - markdown: |
      # What the MA(1) estimate must solve

      {eq}`cc-7.1.4`

      - There is no answer once $|r_1|$ passes one half
      - We need a method that uses more than $r_1$
    notes: Ask what a program should return when the square root is of a negative number.
  - section: cc-7.3
    slide: The likelihood uses all that the model says
  - section: cc-7.3
    heading: The likelihood of an AR(1)
  - section: cc-7.3
    slide: The likelihood of the colour series
  - section: cc-7.3
    heading: Unconditional least squares
  - section: cc-7.3
    heading: What goes wrong in practice
  - section: cc-7.7
    heading: One race
  - section: cc-7.7
    heading: The price of the mean
  - markdown: |
      # In practice, one line
      ```{code-cell}
      cp.fit(cp.load("color"), order=(1, 0, 0))
      ```
  - section: cc-7.7
    heading: The chapter in a few lines
  - section: cc-7.7
    slide: Summary
  - markdown: |
      # Before next time
      Read §7.2 and §7.4, and work Exercises 7.4 and 7.9.
