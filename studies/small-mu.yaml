# Tuned CDE on Arrhythmia with the fixed column's μ, in place of the pilot study's choice.
# It was added with the planned run's test figures in view, so it decides nothing.
variants:
  small-mu: {of: [cde-tuned], settings: {mu: 0.005}}

tasks:
  anomaly:
    like: standard
    methods: [cde-tuned, vae-tuned]
    variants: [small-mu]
    datasets: {arrhythmia: null}
