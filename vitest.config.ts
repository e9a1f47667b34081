import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These mock a module, or define custom stages, which a process cannot forget. */
const NEED_OWN_PROCESS = [
  'formats/csv-properties',
  'formats/spark-models',
  'formats/storage',
  'ml/custom/custom-stages',
  'ml/catalogue/stage-contract',
  'core/out-of-memory',
  'runtime/upgrades',
  'recipe/stage-modules',
].map((name) => `test/unit/${name}.test.ts`);

/** Three brokers need the machine to themselves. */
const NEED_A_CLUSTER = ['acls', 'cluster', 'soak'].map((name) => `test/full/stream/${name}.test.ts`);

/** On a new machine these install for minutes. Started last, one would run on alone while the other cores idle. */
const INSTALLS = /\/full\/.*\/(package|spark-export|tuning)\.test/;

class InstallsFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (INSTALLS.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((left, right) => rank(left) - rank(right));
  }
}

// The timeouts only end a test that hangs, so they leave room for a slow machine.
const unit = { testTimeout: 180_000, hookTimeout: 180_000, maxWorkers: '100%' };

// A first run installs the package, pyspark and MLflow.
const onServers = {
  globalSetup: 'test/support/stack-setup.ts',
  testTimeout: 1_800_000,
  hookTimeout: 1_800_000,
};

export default defineConfig({
  test: {
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    sequence: { sequencer: InstallsFirst },
    projects: [
      {
        extends: true,
        test: {
          ...unit,
          name: 'unit',
          include: ['test/unit/**/*.test.ts'],
          exclude: NEED_OWN_PROCESS,
          // Loading the engine anew would take longer than most files do.
          isolate: false,
          setupFiles: 'test/support/restore.ts',
        },
      },
      { extends: true, test: { ...unit, name: 'unit-isolated', include: NEED_OWN_PROCESS } },
      {
        extends: true,
        test: {
          ...onServers,
          name: 'integration',
          include: ['test/integration/**/*.test.ts'],
          // Some of their time goes in waiting for timeouts.
          maxWorkers: 3,
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          ...onServers,
          name: 'full',
          include: ['test/full/**/*.test.ts'],
          exclude: NEED_A_CLUSTER,
          maxWorkers: 3,
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          ...onServers,
          name: 'cluster',
          include: NEED_A_CLUSTER,
          maxWorkers: 1,
          sequence: { groupOrder: 2 },
        },
      },
      {
        extends: true,
        test: {
          name: 'soak',
          include: ['test/soak/*.test.ts'],
          testTimeout: 7_200_000,
          hookTimeout: 180_000,
          sequence: { groupOrder: 3 },
        },
      },
    ],
  },
});
