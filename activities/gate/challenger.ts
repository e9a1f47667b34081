import type { Model } from '../../ml/pipeline/model.js';
import type { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import type { Overlap } from '../../ml/profiling/overlap.js';
import type { Recipe } from '../../recipe/recipe.js';
import type { Dataset } from '../../store/datasets/datasets.js';
import type { Cleaning } from '../cleaning/rules.js';

/** The model that a run has fitted, which may replace the live one, and the data that it came from. */
export interface Challenger {
  readonly recipe: Recipe;
  /** It takes cleaned rows. */
  readonly fitted: Model;
  /** What was published: the same with its features and its preparation, which takes the source's rows. */
  readonly model: PipelineModel;
  readonly cleaning: Cleaning;
  readonly source: Dataset;
  readonly kept: Dataset;
  /** The rows that it was evaluated on. */
  readonly test: Dataset;
  /** Of the test rows with the training rows. Absent where there is no split. */
  readonly overlap?: Overlap;
}
