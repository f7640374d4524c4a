# Three public samples of retweet cascades, with the paper's settings and full grids.
run: samples

# Or `make samples DATA=folder`.
data_folder: ../shared/data

datasets:
  # Cascades of over 2,000 retweets from Zhao et al. (KDD 2015), as published by Kobayashi and
  # Lambiotte (ICWSM 2016).
  seismic-large:
    data: seismic-large/data.csv.gz
    index: seismic-large/index.csv
  # Rumour threads from Zubiaga et al. (PLoS ONE 2016).
  pheme:
    data: pheme/data.csv.gz
    index: pheme/index.csv
  # From Ma, Gao and Wong (ACL 2017). It has no follower counts.
  twitter1516:
    data: twitter1516/data.csv.gz
    index: twitter1516/index.csv

# These sets are too small to fill the default grid of 10 by 10.
best_fit: {bins: 5}
