name: fraud
source: { topic: payments, since: 90d }
features:
  hour: hour(from_utc_timestamp(created, user.zone))
  total: aggregate(items, 0D, (sum, item) -> sum + item.price)
  spend: ln(1 + total / size(items))
  kind: { lookup: merchants.csv, by: merchant_id, take: kind }
  fraud: int(outcome = 'chargeback')
clean: { where: total > 0 }
split: { weights: [0.8, 0.2], by: user.id }
stages:
  - { type: StringIndexer, inputCol: kind, outputCol: kind_index, handleInvalid: keep }
  - { type: VectorAssembler, inputCols: [hour, spend, kind_index], outputCol: features }
  - { type: GBTClassifier, labelCol: fraud, maxDepth: 3 }
evaluate:
  - { type: BinaryClassificationEvaluator, labelCol: fraud, metricName: areaUnderROC }
promote: { metric: areaUnderROC, atLeast: 0.7 }
