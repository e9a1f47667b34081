import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { recordDrift } from '../../../store/models/drift-log.js';
import { promote } from '../../../store/models/promotion.js';
import { loadVersion } from '../../../store/models/versions.js';
import { runOf } from '../../../store/runs/record.js';
import { recordEnd, recordStart } from '../../../store/runs/runs.js';
import { writeStep } from '../../../store/runs/steps.js';
import { serveUi } from '../../../ui/server.js';
import { describeWithBrowser, launchBrowser } from '../../support/browser.js';
import { runInProcess } from '../../support/embedded.js';
import { penguinsRecipe, tunedRecipe } from '../../support/recipes.js';

/** Text that would show as other text, or end the embedded JSON, if it were ever taken for markup. */
const MARKUP = '</script><!--<em>$&</em>';
const [COLUMN, YES, NO] = [`size ${MARKUP}`, `yes ${MARKUP}`, 'no &amp; never'];
const PATIENCE = { timeout: 30_000 };

function markedRecipe(folder, learner) {
  const path = join(folder, 'marked.csv');
  const lines = Array.from({ length: 60 }, (_, i) => `${i},${i % 3},${i + (i % 7) > 30 ? YES : NO}`);
  writeFileSync(path, [`${COLUMN},__proto__,answer`, ...lines].join('\n'));
  const stages = [
    { type: 'StringIndexer', inputCol: 'answer', outputCol: 'label' },
    { type: 'VectorAssembler', inputCols: [COLUMN, '__proto__'], outputCol: 'features' },
    learner,
  ];
  return { name: 'größe 1.0', source: { path }, stages };
}

const massRecipe = {
  ...penguinsRecipe,
  name: 'mass',
  stages: [
    { type: 'VectorAssembler', inputCols: ['flipper_length_mm', 'bill_depth_mm'], outputCol: 'features' },
    { type: 'GBTRegressor', labelCol: 'body_mass_g', maxIter: 3 },
  ],
  evaluate: [{ type: 'RegressionEvaluator', labelCol: 'body_mass_g' }],
};

describeWithBrowser('the report and the page, in Chromium', () => {
  let folder, store, browser, ui;
  const runs = {};

  beforeAll(async () => {
    const launching = launchBrowser();
    folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
    store = new FolderStore(folder);
    const tune = { ...tunedRecipe.tune, maxEvals: 3, numFolds: undefined };
    const recipes = {
      first: penguinsRecipe,
      tuned: { ...tunedRecipe, tune, promote: { metric: 'accuracy', atLeast: 2 } },
      mass: massRecipe,
      marked: markedRecipe(folder, { type: 'LogisticRegression', regParam: 0.1 }),
      failed: markedRecipe(folder, { type: 'LogisticRegression', labelCol: MARKUP }),
    };
    for (const [key, recipe] of Object.entries(recipes)) runs[key] = await runInProcess(store, recipe);
    const withStatus = async (_, records) => records;
    ui = await serveUi({
      store,
      withStatus,
      host: '127.0.0.1',
      port: 0,
      workflowsUrl: 'http://127.0.0.1:8233/w',
    });
    browser = await launching;
  }, 120_000);

  afterAll(async () => {
    ui?.close();
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  }, 60_000);

  const reportOf = ({ runId }) => pathToFileURL(store.locate(`runs/${runId}/report.html`)).href;

  /** A page whose test fails on any error, any breach of its policy, and any request that goes elsewhere. */
  async function open(url) {
    const page = await browser.newPage({ offline: url.startsWith('file:') });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on(
      'request',
      (sent) =>
        sent.url().startsWith(ui.url) || sent.url().endsWith('report.html') || faults.push(sent.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const card = (page, name) => page.getByRole('region', { name, exact: true });
  const shows = (part, words) => expect.poll(() => part.textContent(), PATIENCE).toContain(words);

  /** The titles of the plots that have the first series' colour in them, and so more than their axes. */
  const drawnPlots = (page) =>
    page.locator('canvas').evaluateAll((canvases) =>
      canvases
        .filter((canvas) => {
          const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
          return data.some((red, at) => at % 4 === 0 && data[at + 3] > 50 && data[at + 1] - red > 80);
        })
        .map((canvas) => canvas.closest('.card').ariaLabel),
    );

  async function expectToFitAPhone(page) {
    await page.setViewportSize({ width: 360, height: 700 });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth), PATIENCE).toBe(360);
  }

  test('a report is drawn from its file alone', async () => {
    const page = await open(reportOf(runs.first));
    expect(await drawnPlots(page)).toEqual(['ROC curve', 'Precision and recall', 'Loss by iteration']);
    const hits = (await page.locator('.matrix .hit').allTextContents()).reduce(
      (sum, count) => sum + Number(count),
      0,
    );
    const { metrics, rows } = runs.first.result;
    expect(hits / rows.test).toBeCloseTo(metrics.accuracy, 12);
    await shows(card(page, 'Rows'), 'Dropped by dropna2');
    await expectToFitAPhone(page);

    await page.goto(reportOf(runs.mass));
    expect(await drawnPlots(page)).toEqual([
      'Actual against predicted',
      'Residuals',
      'Spread of the residuals',
      'Loss by iteration',
    ]);
    await shows(card(page, 'Feature importances'), 'flipper_length_mm');
    await expectToFitAPhone(page);

    await page.goto(reportOf(runs.tuned));
    expect(await drawnPlots(page)).toEqual(
      expect.arrayContaining(['Loss by trial', 'Loss by maxDepth', 'Loss by maxBins']),
    );
    await shows(page.locator('.notice'), 'The gate refused version 2');
    await shows(page.locator('.tile'), `v1: ${metrics.accuracy.toFixed(4)}`);
    await expectToFitAPhone(page);
  });

  test("users' text stays text", async () => {
    const { name, runId } = runs.marked;
    await promote(store, name, 1, { reason: MARKUP });
    const columns = [{ column: COLUMN, psi: 0.7, nullRate: 0, drifted: ['distribution'] }];
    await recordDrift(store, name, { version: 1, events: 1000, columns });

    const page = await open(`${ui.url}report.html?id=${encodeURIComponent(runId)}`);
    for (const part of ['Columns', 'Pipeline', 'Coefficients']) await shows(card(page, part), COLUMN);
    for (const label of [YES, NO]) await shows(card(page, 'Confusion matrix'), label);
    await page.goto(reportOf(runs.failed));
    await shows(page.locator('.notice'), MARKUP);
    await shows(page.locator('.notice'), 'train again');

    await page.goto(ui.url);
    await shows(page.locator('.runs'), MARKUP);
    await page.getByRole('link', { name: 'Models' }).click();
    await shows(page.locator('h1'), 'Models');
    await page.getByRole('link', { name }).click();
    await shows(card(page, 'What was live when'), `promoted: ${MARKUP}`);
    await shows(card(page, 'The latest window'), `${COLUMN}shifted`);
    await page.getByLabel(COLUMN).fill('59');
    await page.getByRole('button', { name: 'Score' }).click();
    await shows(page.locator('.answer'), YES);
    expect(await page.locator('em').count()).toBe(0);
    await expectToFitAPhone(page);
  });

  test("the list follows a run's progress, and two runs are compared", async () => {
    const page = await open(ui.url);
    await page.getByLabel(`Compare ${runs.tuned.runId}`).check();
    const startedAt = new Date().toISOString();
    await recordStart(store, { ...runOf(runs.first), runId: 'nightly', startedAt }, { taskQueue: 'q' });
    const step = { step: 'fit', status: 'running', attempts: 1, startedAt, updatedAt: startedAt };
    await writeStep(store, 'nightly', { ...step, progress: 'pass 7' });
    const newest = page.locator('.runs tbody tr').first();
    await shows(newest, 'fit: pass 7');
    expect(await newest.getByRole('link', { name: 'Temporal' }).getAttribute('href')).toBe(
      'http://127.0.0.1:8233/w/nightly',
    );
    await recordEnd(store, 'nightly', { status: 'cancelled', error: 'the run was cancelled.' });
    await shows(newest, 'cancelled');
    await expectToFitAPhone(page);

    await page.getByLabel(`Compare ${runs.first.runId}`).check();
    await page.getByRole('button', { name: 'Compare' }).click();
    const [a, b] = [runs.first, runs.tuned].map(({ result }) => result.metrics.accuracy);
    await shows(
      card(page, 'Metrics'),
      `${Number(Math.abs(b - a).toPrecision(3))} ${b > a ? 'better' : 'worse'}`,
    );
    await shows(card(page, 'What differs in the recipes'), 'LogisticRegression.regParam0.3–');
    await page.setViewportSize({ width: 1280, height: 700 });
    const cutOff = (tables) => tables.filter((table) => table.scrollWidth > table.clientWidth).length;
    expect(await page.locator('.scrolling').evaluateAll(cutOff)).toBe(0);
    expect(await card(page, 'Rows and time').textContent()).toMatch(/split.*tune.*fit/);
    await expectToFitAPhone(page);
  });

  test("a model's page shows its versions, and its form scores as the model does", async () => {
    const page = await open(`${ui.url}#/model?name=penguins`);
    await shows(card(page, 'Versions'), 'v2refused');
    expect(await drawnPlots(page)).toEqual(['Metric over time']);

    const event = {
      island: 'Dream',
      bill_length_mm: 52,
      bill_depth_mm: 19,
      flipper_length_mm: 197,
      body_mass_g: 3700,
    };
    for (const [name, value] of Object.entries(event)) await page.getByLabel(name).fill(String(value));
    await page.getByRole('button', { name: 'Score' }).click();
    await shows(page.locator('.answer'), 'Chinstrap');
    expect(JSON.parse(await page.locator('pre').last().textContent())).toEqual(
      (await loadVersion(store, 'penguins', 1)).predict(event),
    );

    await page.getByLabel('island').fill('Atlantis');
    await page.keyboard.press('Enter');
    await shows(page.locator('output .notice'), 'Atlantis');
  });

  test('a live version that is damaged is still called live', async () => {
    writeFileSync(store.locate('models/mass/versions/1/manifest.json'), '{');
    const page = await open(`${ui.url}#/model?name=mass`);
    await shows(card(page, 'Versions'), 'v1damaged');
    await shows(page.locator('h1'), 'v1 is live');
  });
});
