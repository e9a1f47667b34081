import type { z } from 'zod';
import { predictorParams } from '../pipeline/examples.js';
import type { Inspectable, StagedLoss } from '../pipeline/inspection.js';
import { choiceInAnyCase } from '../pipeline/params.js';
import { boostingParams } from '../tree/model/params.js';
import { storedBoosted as fitted } from '../tree/model/stored.js';
import { EnsembleRegressionModel } from './ensemble-model.js';

const params = predictorParams.extend({
  ...boostingParams,
  lossType: choiceInAnyCase('squared', 'absolute').describe('The error that the trees minimise.'),
});

type Fitted = z.infer<typeof fitted>;

export class GBTRegressionModel
  extends EnsembleRegressionModel<typeof params, Fitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'GBTRegressionModel',
    params,
    fitted,
    learner: { type: 'GBTRegressor' },
  };

  /** @internal */
  stagedLoss(): StagedLoss {
    return this.ensemble.stagedLoss(this.params.lossType);
  }
}
