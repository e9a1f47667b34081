/* The script of report.html. */
import type { RunFacts } from '../facts.js';
import { h } from './dom.js';
import { drawPlots } from './plot.js';
import { runPage } from './run.js';

const facts = JSON.parse(document.getElementById('facts')?.textContent ?? '') as RunFacts;

document.title = `${facts.runId} · Millrace`;
document.body.append(h('main', {}, h('p', { class: 'brand' }, 'Millrace run report'), runPage(facts)));
drawPlots();
