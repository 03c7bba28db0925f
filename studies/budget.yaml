# A part of the standard suite beside itself at four times the steps.
variants:
  longer: {times: {max_steps: 4}}

tasks:
  imputation:
    like: standard
    seeds: 1
    methods: [vae, cde, cde-loss]
    variants: [longer]
    datasets: {miniboone: null}
  anomaly:
    like: standard
    seeds: 2
    methods: [vae, dagmm, cde, cde-loss, cde-r]
    variants: [longer]
    datasets: {thyroid: null, arrhythmia: null, kddcup99-rev: null}
