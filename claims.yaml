# The plan: each claim of the paper, and how the standard suite decides it. Every result records the commit of the
# plan that it was trained under. docs/protocols.md explains the rules, and says what was chosen with results in view.
#
# A comparison takes, seed by seed, the lead of `method` (by default cde) over each rival: on each dataset, or
# with `pooled` in the mean over them. On the `ratio` scale a lead is a log ratio, and the margin a share.
# Each lead gets its 95% t-interval, from the first `seeds` seeds. The claim's `rule` reads them all:
#   ahead    an interval that lies wholly within the margin counts as a tie, whichever side of 0 it is on. Of the
#            others: yes if all lie above 0, and there is no tie; "no effect" if there is one; no if any lies below 0
#   as good  yes if none reaches below minus the margin; no if any lies wholly below that
#   within   yes if all lie within the margin of `figure`; no if any lies wholly outside it
# Anything else is "can't tell". For a no, the intervals are widened by Bonferroni's correction for their number.
# A failed seed is left out, and opens the interval without end on the side to which it would push.
# `also` names our other readings of the model, and `beside` other measures. They are shown, and decide nothing.
# With `depends_on`, the answer is "depends" if some of that study's variants give a no, and others do not.

salt: 2026 # in each task's protocol; the pilot study has another
other_salts: {anomaly: 2027} # Table II's search was planned after a run with the first, so it has new splits

table_2: # a figure replicates if the interval of our tuned mean less the paper's lies within the margin
  level: 0.9 # of Welch's interval
  margin: 0.02 # or the paper's deviation, if that is larger
  runs: 20 # behind each of the paper's figures

claims:
  - text: CDE imputes with a lower error than the VAE and the flows
    phrase: the lowest imputation error
    paper: lowest on 5 of 7 sets
    also: [cde-plus, cde-loss, cde-r]
    comparisons:
      - &table-1
        task: imputation
        datasets: [miniboone, bsds300, gas, musk, ida2016, blogfeedback, isolet]
        pooled: true
        rivals: [vae, realnvp, maf, gf]
        measure: mae
        scale: ratio
        margin: 0.1
        seeds: 5
  - text: It has a clear lead over the VAE in imputation
    phrase: the lead over the VAE in imputation
    paper: ahead on all 7 sets
    also: [cde-plus, cde-loss, cde-r]
    comparisons:
      - {<<: *table-1, rivals: [vae]}
  - text: It finds anomalies with a higher F1 than the VAE and DAGMM
    phrase: the highest F1 in finding anomalies
    paper: F1 0.790 (VAE 0.742, DAGMM 0.734)
    also: [cde-plus, cde-loss, cde-r]
    comparisons:
      - &table-2
        task: anomaly
        datasets: [kddcup99, thyroid, arrhythmia, kddcup99-rev]
        pooled: true
        # Each seed chooses among six fits of a method, on rows of its training half. CDE's differ in F and K, as do
        # those of CDE without the autoencoder. Each setting from the pilot study holds for all four datasets.
        # No larger budget met the rule of studies/pilot-dagmm.yaml, so all methods keep the same steps.
        tuned: true
        rivals: [vae, dagmm]
        measure: f1
        scale: difference
        margin: 0.02
        seeds: 20
  - text: Its images look better than MADE's and GF's
    phrase: better images than MADE's and GF's
    paper: pictures
    also: [cde-r]
    comparisons:
      - &images
        task: sampling
        datasets: [mnist, fashion-mnist]
        rivals: [made, gf]
        measure: density
        scale: ratio
        margin: 0.25
        seeds: 5
        beside: [frechet, coverage] # blur raises density
  - text: Its images are as good as the VAE's, or better
    phrase: images at least as good as the VAE's
    paper: pictures
    rule: as good
    also: [cde-r]
    comparisons:
      - {<<: *images, rivals: [vae], measure: frechet, beside: [density, coverage]}
  - text: More frequencies (K) give sharper digits
    phrase: sharper digits from more frequencies
    paper: pictures
    comparisons:
      - &sweep
        task: sampling
        datasets: [mnist-08]
        method: cde-f4-k5
        rivals: [cde-f4-k1]
        measure: sharpness
        scale: ratio
        margin: 0.1
        seeds: 10
        beside: [frechet]
  - text: More components (F) tell the digits apart better
    phrase: more distinct digits from more components
    paper: pictures
    comparisons:
      - {<<: *sweep, method: cde-f8-k3, rivals: [cde-f2-k3], measure: agreement}
  - text: About 30 of 50 components are used
    phrase: the use of about 30 of 50 components
    paper: about 30
    rule: within
    depends_on: {study: components, setting: ρ, own: "0", variants: {rho-1e-6: "1e-6", rho-1e-5: "1e-5"}}
    comparisons:
      - task: sampling
        datasets: [mnist, fashion-mnist]
        method: cde-random-start # the paper's start, with ρ chosen by validation likelihood
        figure: 30
        measure: components
        scale: difference
        margin: 10
        seeds: 5
  - text: It learns the three surfaces
    phrase: the fit to three curved surfaces
    paper: pictures
    rule: as good
    comparisons: # both in units of the data's spread
      - &surfaces
        task: toys
        datasets: [swiss-roll, s-curve, fish-bowl]
        rivals: [truth]
        measure: off_manifold
        scale: difference
        margin: 0.05 # about a tenth of a single Gaussian's distance in the pilot study
        seeds: 5
      - {<<: *surfaces, measure: energy, margin: 0.01} # less than that Gaussian's on any surface
  - text: Joint training beats training in two stages
    phrase: the gain from joint training
    paper: no figure
    comparisons: # not in imputation or with fixed settings, where neither works
      - {<<: *images, rivals: [cde-two-stage], measure: frechet, beside: [density, coverage]}
      - {<<: *table-2, rivals: [cde-two-stage], seeds: 10}
  - text: Compressing first beats the same density on the columns themselves
    phrase: the gain from compressing first
    paper: no figure
    also: [cde-loss]
    comparisons:
      - {<<: *table-1, rivals: [part-one]}
      - {<<: *table-2, rivals: [part-one], seeds: 10}

# Our own questions about the failure and its repair, by the same rules. CDE+ was chosen with these datasets in view.
repair:
  - text: The paper's rule imputes better than the column's median
    comparisons:
      - {<<: *table-1, rivals: [median]}
  - text: CDE+ imputes better than the paper's rule
    comparisons:
      - {<<: *table-1, method: cde-plus, rivals: [cde]}
  - text: CDE+ imputes better than the VAE and the flows
    comparisons:
      - {<<: *table-1, method: cde-plus}
  - text: CDE+ imputes better than its residual alone, without the Fourier density
    comparisons:
      - {<<: *table-1, method: cde-plus, rivals: [residual-only]}
  - text: CDE+ imputes better than a single Gaussian
    comparisons:
      - {<<: *table-1, method: cde-plus, rivals: [gaussian]}
  - text: CDE+ finds anomalies better than the paper's rule
    comparisons:
      - {<<: *table-2, method: cde-plus, rivals: [cde]}
  - text: CDE+ finds anomalies better than the VAE and DAGMM
    comparisons:
      - {<<: *table-2, method: cde-plus}
  - text: CDE+ finds anomalies better than its residual alone, without the Fourier density
    comparisons:
      - {<<: *table-2, method: cde-plus, rivals: [residual-only]}
