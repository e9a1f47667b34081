name: flights-without-windows
source: { path: flights.csv }
features:
  scheduled: timestampadd(MINUTE, minute, time_hour)
  weekday: dayofweek(make_date(year, month, day))
  late: int(nvl(arr_delay > 15, true))
split: { weights: [0.8, 0.2], time: scheduled }
stages:
  - {
      type: StringIndexer,
      inputCols: [carrier, origin],
      outputCols: [carrier_index, origin_index],
      handleInvalid: keep,
    }
  - {
      type: VectorAssembler,
      inputCols: [carrier_index, origin_index, hour, weekday, distance],
      outputCol: features,
    }
  - { type: GBTClassifier, labelCol: late, maxIter: 40 }
evaluate:
  - { type: BinaryClassificationEvaluator, labelCol: late, metricName: areaUnderROC }
