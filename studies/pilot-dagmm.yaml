# Is DAGMM short of training on KDD? This tries ten times the steps, and the batch size and learning rate of its
# authors, on the pilot study's seeds. Only the validation scores in choices.csv decide: a budget helps if its best
# candidate beats the first budget's on every seed, and by over 0.01 in mean average precision.
methods:
  dagmm-longer: {varies: dagmm-tuned, settings: {max_steps: 40000, patience: 50}}
  dagmm-authors: {varies: dagmm-tuned, settings: {batch_size: 1024, learning_rate: 0.0001}}
  dagmm-authors-longer: {varies: dagmm-authors, settings: {max_steps: 40000, patience: 50}} # about their 200 epochs

tasks:
  anomaly:
    seeds: 3
    protocol: {salt: 1}
    methods: [dagmm-tuned, dagmm-longer, dagmm-authors, dagmm-authors-longer]
    tune:
      dagmm-tuned: {scaling: [minmax, standard]} # robust scaling was far behind in the pilot study
    shared: {max_steps: 4000, batch_size: 128}
    settings: {dagmm: {components: 4}} # as its authors have on KDD
    datasets: {kddcup99: null}
