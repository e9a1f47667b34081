/*
 * The running sums behind the regression metrics. Rows are added one by one, so blocks of any length give the same
 * bits.
 */

/** In the order of SUMS in ../residuals.ts. */
@unmanaged
class Sums {
  rows: f64;
  weight: f64;
  squaredWeight: f64;
  absoluteErrors: f64;
  squaredErrors: f64;
  labels: f64;
  squaredLabels: f64;
  predictions: f64;
  squaredPredictions: f64;
  least: f64;
  most: f64;
}

export function addResiduals(
  labels: usize,
  predictions: usize,
  weights: usize,
  count: usize,
  labelPivot: f64,
  predictionPivot: f64,
  totals: usize,
): void {
  const sums = changetype<Sums>(totals);
  for (let at: usize = 0; at < count * 8; at += 8) {
    const weight = load<f64>(weights + at);
    const error = load<f64>(labels + at) - load<f64>(predictions + at);
    const label = load<f64>(labels + at) - labelPivot;
    const prediction = load<f64>(predictions + at) - predictionPivot;
    const deviance = weight === 1 ? error : error * sqrt(weight);
    if (weight > 0) sums.rows += 1;
    sums.weight += weight;
    sums.squaredWeight += weight * weight;
    sums.absoluteErrors += weight * abs(error);
    sums.squaredErrors += weight * error * error;
    sums.labels += weight * label;
    sums.squaredLabels += weight * label * label;
    sums.predictions += weight * prediction;
    sums.squaredPredictions += weight * prediction * prediction;
    if (deviance < sums.least) sums.least = deviance;
    if (deviance > sums.most) sums.most = deviance;
  }
}
