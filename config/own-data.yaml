# Copy this, name your files, and run `make run CONFIG=my.yaml`. README.md here has every key.
run: mine

data_folder: data

datasets:
  retweets:
    # Any file or folder that `hawkesn fit` reads.
    data: retweets.csv
    # read:
    #   columns: {cascade: Story, time: Shared at, followers: Audience, user: Account}
    #   date_format: "%d/%m/%Y %H:%M:%S"
    # bot_scores: scores.csv

# A kernel of your own: name its file, and add its models.
# kernels: [examples/log_logistic.py]
# fit: {models: [EXP, EXPN, PL, PLN, QEXP, QEXPN, SI, LOGLOGISTIC, LOGLOGISTICN]}

# The simulation studies are the slowest stage, and most of them use no data.
skip: [synthetic]

best_fit: {bins: 5}
