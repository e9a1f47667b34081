name: flights
source: { path: flights.csv }
time: scheduled
features:
  scheduled: timestampadd(MINUTE, minute, time_hour)
  weekday: dayofweek(make_date(year, month, day))
  late: int(nvl(arr_delay > 15, true))
  # An hour after a flight was due, this much is known of it, whether or not it has left.
  waited: least(nvl(dep_delay, 60), 60)
  airport_wait: { avg: waited, by: origin, over: 2h, delay: 1h }
  airport_stuck: { count: '*', where: waited = 60, by: origin, over: 3h, delay: 1h }
  carrier_wait: { avg: waited, by: carrier, over: 3h, delay: 1h }
  destination_wait: { avg: waited, by: dest, over: 6h, delay: 1h }
  plane_wait: { last: waited, by: tailnum, over: 12h, delay: 1h }
  flight_wait: { avg: waited, by: [carrier, flight], over: 14d, delay: 1h }
  traffic: { count: '*', by: origin, over: 1h }
  # No recent flight counts as no wait.
  airport: nvl(airport_wait, 0)
  airline: nvl(carrier_wait, 0)
  destination: nvl(destination_wait, 0)
  plane: nvl(plane_wait, 0)
  habit: nvl(flight_wait, 0)
split: { weights: [0.8, 0.2], time: scheduled }
stages:
  - {
      type: StringIndexer,
      inputCols: [carrier, origin],
      outputCols: [carrier_index, origin_index],
      handleInvalid: keep,
    }
  - type: VectorAssembler
    inputCols:
      [
        carrier_index,
        origin_index,
        hour,
        weekday,
        distance,
        airport,
        airport_stuck,
        airline,
        destination,
        plane,
        habit,
        traffic,
      ]
    outputCol: features
  - { type: GBTClassifier, labelCol: late, maxIter: 40 }
evaluate:
  - { type: BinaryClassificationEvaluator, labelCol: late, metricName: areaUnderROC }
