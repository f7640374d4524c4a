# Six public sets of cascades, with the paper's settings and full grids. docs/samples.md describes
# them. A file that is already in resources/ is used, with no network. An archive's bytes may change,
# so it is the converted events that are checked, against `expect`.
run: samples

# Or `make samples DATA=folder`.
data_folder: resources

datasets:
  seismic-large:
    credit: Zhao et al. (KDD 2015), as published by Kobayashi and Lambiotte (ICWSM 2016).
    data: seismic-large/source.tar.gz
    download:
      data:
        url: https://github.com/NII-Kobayashi/Linear_Regression/archive/3875031435a16e1986865f181258130564e279cc.tar.gz
    convert: seismic-large
    expect:
      cascades: 738
      events: 3023540
      sum_of_times: 148575269930
      sum_of_followers: 4845542458
      min_size: 2003
      median_size: 2896
      max_size: 33485
  pheme:
    credit: Zubiaga et al. (PLoS ONE 2016), in a third party's copy.
    data: pheme/source.tar.gz
    download:
      data:
        url: https://github.com/bazrafshanmh/403/archive/0df97b401ea72db3867e6bd85c1d096b62d1f8ff.tar.gz
    convert: pheme
    expect:
      cascades: 242
      events: 44159
      sum_of_times: 219557304
      sum_of_followers: 624410610
      min_size: 51
      median_size: 144
      max_size: 752
    # The recovery laws of epidemiology, beside the paper's kernels.
    more_models: [GAMMA, GAMMAN, LOGNORMAL, LOGNORMALN, WEIBULL, WEIBULLN]
  twitter1516:
    credit: Ma, Gao and Wong (ACL 2017).
    data: twitter1516/source.tar.gz
    download:
      data:
        url: https://github.com/gszswork/Twitter15_16_dataset/archive/6a33ebd91d4cafeb5a42eabc5727226fec7bb0e5.tar.gz
    convert: twitter1516
    expect:
      cascades: 2116
      events: 879404
      sum_of_times: 258108036542
      min_size: 56
      median_size: 273
      max_size: 3089
  weibo-ced:
    credit: Song, Tu, Yang, Liu and Sun (2018).
    data: weibo-ced/source.tar.gz
    download:
      data:
        url: https://github.com/thunlp/Chinese_Rumor_Dataset/archive/c1178d8cfd4c245c296889a51fc252b17c9037c5.tar.gz
    convert: weibo-ced
    expect:
      cascades: 3343
      events: 1257116
      sum_of_times: 497893909826
      min_size: 4
      median_size: 325
      max_size: 965
  twitter-urls:
    credit: From the repository slingling/MS-HGAT, which names no collectors.
    data: twitter-urls/cascades.txt
    download:
      data:
        url: https://raw.githubusercontent.com/slingling/MS-HGAT/825b5c250da1f5c135284e2a59438499991f433c/data/twitter/cascades.txt
    convert: twitter-urls
    expect:
      cascades: 3453
      events: 135469
      sum_of_times: 19485055149
      min_size: 4
      median_size: 10
      max_size: 2368
    forecast_only: true
  reddit-ireland:
    credit: Meagher and Friel, under the MIT licence.
    data: reddit-ireland/messageboard_df.rda
    download:
      data:
        url: https://raw.githubusercontent.com/jpmeagher/onlineMessageboardActivity/61cd609f4bad9b66d40f6288ba296968c8d7c0df/data/messageboard_df.rda
    convert: reddit-ireland
    expect:
      cascades: 38616
      events: 117787
      sum_of_times: 2190809678
      min_size: 1
      median_size: 1
      max_size: 164
    forecast_only: true

# These sets are too small to fill the default grid of 10 by 10.
best_fit: {bins: 5}

forecast: {study_cascades: 1000, default_cascades: 150, prior_windows: 5000}
