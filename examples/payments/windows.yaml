name: bursts
time: created
features:
  total: aggregate(items, 0D, (sum, item) -> sum + item.price)
  n_1h: { count: '*', by: user.id, over: 1h }
  mean_7d: { avg: total, by: user.id, over: 7d }
  surprise: nvl(total / mean_7d, 1)
  fraud: int(outcome = 'chargeback')
split: { weights: [0.8, 0.2], time: created }
stages:
  - { type: VectorAssembler, inputCols: [n_1h, surprise], outputCol: features }
  - { type: GBTClassifier, labelCol: fraud, maxDepth: 3 }
evaluate:
  - { type: BinaryClassificationEvaluator, labelCol: fraud, metricName: areaUnderROC }
