/*
 * The estimators that bring training code which no fitted model needs. `millrace` exports this list as it is, and
 * `millrace/serve` loads none of it. Each one's model is in `stages.ts`, and names it as its `learner`.
 */
export { DecisionTreeClassifier } from '../classification/decision-tree-classifier.js';
export { GBTClassifier } from '../classification/gbt-classifier.js';
export { LinearSVC } from '../classification/linear-svc.js';
export { LogisticRegression } from '../classification/logistic-regression.js';
export { NaiveBayes } from '../classification/naive-bayes.js';
export { OneVsRest } from '../classification/one-vs-rest.js';
export { RandomForestClassifier } from '../classification/random-forest-classifier.js';
export { KMeans } from '../clustering/k-means.js';
export { DecisionTreeRegressor } from '../regression/decision-tree-regressor.js';
export { GBTRegressor } from '../regression/gbt-regressor.js';
export { LinearRegression } from '../regression/linear-regression.js';
export { RandomForestRegressor } from '../regression/random-forest-regressor.js';
export { CrossValidator } from '../tuning/cross-validator.js';
export { TrainValidationSplit } from '../tuning/train-validation-split.js';
