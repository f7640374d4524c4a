# The paper's three data sets and settings. A file that is already in resources/ is checked and
# used, with no network. `paper` holds the figures of the paper's Table 2.
run: paper
data_folder: resources
shard_work: 25000000

datasets:
  # Rizoiu et al.; CC BY-NC 4.0.
  ActiveRT:
    data: ActiveRT/data.csv.gz
    index: ActiveRT/index.csv.gz
    download:
      data:
        url: https://raw.githubusercontent.com/computationalmedia/sir-hawkes/b94ca4bbfacf05b29c96577a48837bd9ae5b42aa/Dataset/ActiveRT/data.csv.gz
        git_blob: dde31c71ccda6cb1713f802b8a1de43b9d48c3ff
      index:
        url: https://raw.githubusercontent.com/computationalmedia/sir-hawkes/b94ca4bbfacf05b29c96577a48837bd9ae5b42aa/Dataset/ActiveRT/index.csv.gz
        sha256: 903b46aa3bd16b3bdb087f8ee12cdc8087948343d79ce2ed88095d052d48a2c4
    drop_duplicates: true
    # For Figure 3b, put a table of user, score and suspended in resources/ and name it here.
    # bot_scores: ActiveRT/bot-scores.csv
    paper: {cascades: 39970, events: 7873733, min_size: 20, mean_size: 197, median_size: 41}
  # Zhao et al. (KDD 2015). The checksums are a third party's.
  Seismic:
    data: Seismic/data.csv
    index: Seismic/index.csv
    download:
      data:
        url: https://snap.stanford.edu/seismic/data.csv
        sha256: 916fb069b2227167e6031c95340d975d90c04ff751d0f07898e1cf64ed48bb08
      index:
        url: https://snap.stanford.edu/seismic/index.csv
        sha256: edf23b4310e8c3c8454e7dcf6e9b72c1d795fdcb930f290f4703574a55c6ffdd
    paper: {cascades: 166076, events: 34784488, min_size: 50, mean_size: 209, median_size: 111}
  # Mishra et al.; GPL-3.
  NEWS:
    data: NEWS/data.csv
    index: NEWS/index.csv
    download:
      data:
        url: https://raw.githubusercontent.com/s-mishra/featuredriven-hawkes/9eb3145ca670d3bc5cb2c9cd8c0ba8c7a80cc9cd/data/data.csv
        git_blob: 3fef6d7019a68ef84a300737db72de5c58d42fe9
      index:
        url: https://raw.githubusercontent.com/s-mishra/featuredriven-hawkes/9eb3145ca670d3bc5cb2c9cd8c0ba8c7a80cc9cd/data/index.csv
        sha256: cb8e88b81901cc451b08725e3426ce1eea523cb8d48262f61046566d5fb57a27
    paper: {cascades: 20093, events: 3252549, min_size: 50, mean_size: 162, median_size: 90}
