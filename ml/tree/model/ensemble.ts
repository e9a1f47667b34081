/* What the models of forests and of boosting share, be they classifiers or regressors. */
import type { z } from 'zod';
import type { VectorColumn } from '../../columns/column.js';
import { fieldOf } from '../../columns/schema.js';
import type { StagedLoss } from '../../pipeline/inspection.js';
import type { Model, Training } from '../../pipeline/model.js';
import type { ColumnStep } from '../../plan/step.js';
import { bySlotName, ensembleText, importancesOf } from './explain.js';
import { leafSteps } from './leaf-column.js';
import { LOSSES, type LossType } from './losses.js';
import { nodeTable, TreePredictor } from './predictor.js';
import type { Tree } from './tree.js';

export interface EnsembleParams {
  readonly featuresCol: string;
  readonly leafCol: string;
}

export interface FittedEnsemble {
  readonly numFeatures: number;
  readonly numClasses?: number;
  readonly trees: readonly Tree[];
  /** Absent in a forest, whose trees count alike. */
  readonly treeWeights?: Float64Array;
}

interface MemberClass<Member> {
  new (params: never, fitted: never, training: Training): Member;
  readonly definition: { readonly params: z.ZodObject };
}

export class Ensemble extends TreePredictor {
  constructor(
    private readonly params: EnsembleParams,
    private readonly fitted: FittedEnsemble,
    private readonly training: Training,
  ) {
    super(fitted.trees);
  }

  get weights(): number[] {
    return this.trees.map((_, tree) => this.fitted.treeWeights?.[tree] ?? 1);
  }

  get nodeCount(): number {
    return this.trees.reduce((sum, { feature }) => sum + feature.length, 0);
  }

  /** As in Spark, each tree of a forest has the same say, and a boosted one as much as the impurity that it removed. */
  get importances(): number[] {
    return importancesOf(this.trees, this.fitted.numFeatures, !this.fitted.treeWeights);
  }

  get namedImportances(): Record<string, number> {
    return bySlotName(this.importances, fieldOf(this.training.schema, this.params.featuresCol));
  }

  /** What each node adds to the weighted sum of the trees. */
  weightedPredictions(): Float64Array {
    return nodeTable(
      this.weights.map((weight, tree) => this.trees[tree].prediction.map((own) => own * weight)),
    );
  }

  /** For boosted trees: the loss of the first tree, of the first two, and so on. */
  stagedLoss(lossType: LossType): StagedLoss {
    const loss = LOSSES[lossType];
    const iterations = this.trees.length;
    const measure = (features: VectorColumn, labels: Float64Array): Float64Array => {
      const steps = this.lookUp(features, this.weightedPredictions());
      const means = new Float64Array(iterations);
      loss.targets(labels).forEach((target, row) => {
        for (let tree = 0, margin = 0; tree < iterations; tree++)
          means[tree] += loss.error(target, (margin += steps[row * iterations + tree])) / labels.length;
      });
      return means;
    };
    return { name: `${lossType} loss`, iterations, measure };
  }

  /** Each tree as a model of its own, with those of the params that it takes. */
  members<Member extends Model>(memberClass: MemberClass<Member>): Member[] {
    const { shape } = memberClass.definition.params;
    const params = Object.fromEntries(Object.entries(this.params).filter(([name]) => name in shape));
    const { numFeatures, numClasses } = this.fitted;
    return this.trees.map(
      (tree) => new memberClass(params as never, { numFeatures, numClasses, tree } as never, this.training),
    );
  }

  text(type: string, sizes: Record<string, number>): string {
    return ensembleText(type, this.trees, this.weights, sizes);
  }

  leafSteps(): ColumnStep[] {
    return leafSteps(this, this.params, 'vector');
  }
}
