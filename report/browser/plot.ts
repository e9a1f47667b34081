/* Every plot is series of points on two axes, drawn by Chart.js. Only the parts of it that are named here are bundled. */
import {
  Chart,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
  type ChartDataset,
  type ScaleOptions,
} from 'chart.js';
import type { PlotPoint } from '../facts.js';
import { h } from './dom.js';
import { figure, moment } from './format.js';
import { legend } from './parts.js';
import { timeTicks, timeTickText } from './time-axis.js';

Chart.register(ScatterController, LineElement, PointElement, LinearScale, LogarithmicScale, Tooltip);

export interface PlotAxis {
  readonly title: string;
  readonly min?: number;
  readonly max?: number;
  readonly kind?: 'whole' | 'log' | 'time';
  /** It ends just past the data, and not at the next tick. */
  readonly isTight?: boolean;
  /** The names of the places 0, 1, 2 and so on. */
  readonly categories?: readonly string[];
}

export interface Series {
  /** Its entry in the legend. */
  readonly label?: string;
  readonly points: readonly PlotPoint[];
  /** A `guide` is a dashed line to judge the others by, and a `cloud` is points too many to tell apart. */
  readonly mark: 'line' | 'steps' | 'dots' | 'cloud' | 'guide';
  /** One of the styles' colours: `series-0` up to `series-7`, or a tone. */
  readonly paint?: string;
  /** What each point's tooltip starts with. */
  readonly names?: readonly string[];
}

const LONGEST_TICK = 14;
const TIME_TICK_PIXELS = 110;
const LEAST_TIME_MARGIN_MS = 2000;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 6 });

const colour = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const paintOf = ({ paint, mark }: Series): string => paint ?? (mark === 'guide' ? 'muted' : 'series-0');

function valueText({ kind, categories }: PlotAxis, value: number): string {
  if (categories) return categories.at(value) ?? '';
  return kind === 'time' ? moment(value) : figure(value);
}

function fitted(axis: PlotAxis, values: readonly number[]): PlotAxis {
  if (!axis.isTight && axis.kind !== 'time') return axis;
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max((most - least) / 30, axis.kind === 'time' ? LEAST_TIME_MARGIN_MS : 0);
  return margin > 0 ? { ...axis, min: least - margin, max: most + margin } : axis;
}

function scaleOf(axis: PlotAxis): ScaleOptions<'linear' | 'logarithmic'> {
  const { title, min, max, kind, categories, isTight } = axis;
  const tickText = (value: number, step: number): string => {
    if (categories) return valueText(axis, value).replace(new RegExp(`^(.{${LONGEST_TICK}}).+`, 'su'), '$1…');
    if (kind === 'time') return timeTickText(value, step);
    return Math.abs(value) >= 10_000 && step > Math.abs(value) / 10_000
      ? COMPACT.format(value).replace('-', '−')
      : figure(value, 8);
  };
  return {
    ...(kind === 'log' ? { type: 'logarithmic' as const } : { type: 'linear' as const }),
    ...(categories ? { min: -0.5, max: categories.length - 0.5 } : { min, max }),
    title: { display: true, text: title, color: colour('muted') },
    grid: { color: colour('grid'), tickLength: 6, tickColor: 'transparent' },
    border: { display: false },
    ticks: {
      color: colour('muted'),
      maxTicksLimit: categories ? undefined : 7,
      includeBounds: !isTight,
      maxRotation: categories ? 45 : 0,
      ...(kind === 'whole' && { precision: 0 }),
      callback: (value, _, ticks) =>
        tickText(Number(value), (ticks.at(1)?.value ?? Number(value)) - ticks[0].value),
    },
    afterBuildTicks(scale) {
      const powers = scale.ticks.filter(({ value }) => Number.isInteger(Math.log10(value)));
      if (categories) scale.ticks = categories.map((_, value) => ({ value }));
      else if (kind === 'time')
        scale.ticks = timeTicks(scale.min, scale.max, Math.min(7, scale.chart.width / TIME_TICK_PIXELS)).map(
          (value) => ({ value }),
        );
      else if (kind === 'log' && powers.length > 1) scale.ticks = powers;
    },
  };
}

function datasetOf(series: Series): ChartDataset<'scatter'> {
  const { points, mark } = series;
  const own = colour(paintOf(series));
  const opacity = points.length > 1000 ? '40' : '90';
  return {
    data: points.map(([x, y]) => ({ x, y })),
    showLine: mark !== 'dots' && mark !== 'cloud',
    stepped: mark === 'steps',
    borderColor: own,
    backgroundColor: mark === 'cloud' ? own + opacity : own,
    borderWidth: mark === 'guide' ? 1.25 : 2,
    borderDash: mark === 'guide' ? [4, 4] : [],
    borderJoinStyle: 'round',
    pointBorderWidth: 0,
    pointRadius: mark === 'dots' ? 4 : mark === 'cloud' ? 2.25 : 0,
    pointHoverRadius: mark === 'guide' ? 0 : 5,
    clip: 6,
  };
}

function draw(canvas: HTMLCanvasElement, x: PlotAxis, y: PlotAxis, all: readonly Series[]): Chart {
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  const values = (side: 0 | 1): number[] => all.flatMap(({ points }) => points.map((point) => point[side]));
  return new Chart(canvas, {
    type: 'scatter',
    data: { datasets: all.map(datasetOf) },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: 'nearest', intersect: false },
      layout: { padding: { top: 6, right: 6 } },
      scales: { x: scaleOf(fitted(x, values(0))), y: scaleOf(fitted(y, values(1))) },
      plugins: {
        tooltip: {
          displayColors: false,
          filter: ({ datasetIndex }, place) => place === 0 && all[datasetIndex].mark !== 'guide',
          callbacks: {
            title: (items) =>
              items.map(({ datasetIndex: i, dataIndex }) => all[i].names?.[dataIndex] ?? all[i].label ?? ''),
            label({ datasetIndex, dataIndex }) {
              const point = all[datasetIndex].points[dataIndex];
              return [x, y].map((axis, i) => `${axis.title}: ${valueText(axis, point[i])}`);
            },
          },
        },
      },
    },
  });
}

const plots = new Map<HTMLCanvasElement, () => Chart>();

/** The first series lies on top. The plot is drawn by `drawPlots`, once it is on the page. */
export function plot(x: PlotAxis, y: PlotAxis, series: readonly Series[]): HTMLElement {
  const canvas = h('canvas', { role: 'img', 'aria-label': `A plot of ${y.title} by ${x.title}` });
  plots.set(canvas, () => draw(canvas, x, y, series));
  const entries = series.flatMap((each) =>
    each.label === undefined || each.points.length === 0 ? [] : { label: each.label, paint: paintOf(each) },
  );
  return h('figure', {}, h('div', { class: 'plot' }, canvas), entries.length > 0 && legend(entries));
}

/** Draws the new plots, and frees those that have left the page. */
export function drawPlots(): void {
  for (const [canvas, make] of plots) {
    const chart = Chart.getChart(canvas);
    if (canvas.isConnected) {
      if (!chart) make();
    } else {
      chart?.destroy();
      plots.delete(canvas);
    }
  }
}

// A canvas does not follow the styles by itself.
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => {
  for (const canvas of plots.keys()) Chart.getChart(canvas)?.destroy();
  drawPlots();
});
