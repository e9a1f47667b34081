import type { Command } from 'commander';
import { describe, expect, test, vi } from 'vitest';
import { createProgram } from '../../../cli/program.js';
import { SettingOption } from '../../../cli/setting-flags.js';

const below = (command, path = []) =>
  command.commands.flatMap((inner) => [
    [[...path, inner.name()].join(' '), inner],
    ...below(inner, [...path, inner.name()]),
  ]);
const commands = new Map<string, Command>(below(createProgram()));
const settings = createProgram().options.filter((option) => option instanceof SettingOption);
const headings = (help) => help.match(/^(?!Usage)\S.*(?=:$)/gm);
const flagsShown = (path) =>
  commands
    .get(path)
    .helpInformation()
    .match(/(?<=^ {2})--[\w-]+/gm) ?? [];

describe('--help', () => {
  test('lists every command under a task, before any option, and names every setting', () => {
    const program = createProgram();
    const [before, after] = program.helpInformation().split('\nOptions:\n');
    expect(headings(before)).not.toContain('Commands');
    expect(before.match(/(?<=^ {2})[\w-]+/gm)).toEqual([
      ...program.commands.map((each) => each.name()),
      'help',
    ]);
    expect(after.match(/--[a-z][\w-]+/g)).toEqual(expect.arrayContaining(settings.map(({ long }) => long)));
  });

  test.each([
    ['stack up', ['Options']],
    ['runs', ['Commands', 'Options', 'Store', 'Temporal']],
    ['models list', ['Arguments', 'Options', 'Store']],
    ['tail', ['Options', 'Kafka']],
    ['worker', ['Options', 'Store', 'Temporal', 'Kafka', 'Custom stages', 'Compute']],
  ])('of %s has only the groups that apply', (path, expected) => {
    expect(headings(commands.get(path).helpInformation())).toEqual(expected);
  });

  test("shows a command's own options, its parent's, and no setting that it ignores", () => {
    for (const [path, { options, parent }] of commands) {
      const own = [...options, ...(parent.parent ? parent.options : [])];
      expect(flagsShown(path)).toEqual(expect.arrayContaining(own.map(({ long }) => long)));
    }
    expect(flagsShown('schedule update')).toContain('--heartbeat-seconds');
    expect(flagsShown('worker')).not.toContain('--heartbeat-seconds');
  });

  test('explains each setting under commands that exist', () => {
    for (const { long, commands: paths } of settings) {
      expect(paths).not.toEqual([]);
      for (const path of paths) expect(flagsShown(path)).toContain(long);
    }
  });
});

test("every command accepts every setting, shown or not, before or after the command's name", () => {
  const flags = settings.flatMap(({ long }) => [long, `given${long}`]);
  const variables = settings.map(({ description }) => /\[(\w+)\]$/.exec(description)[1]);
  for (const path of commands.keys()) {
    const names = path.split(' ');
    for (const args of [
      [...flags, ...names],
      [...names, ...flags],
    ]) {
      for (const variable of variables) vi.stubEnv(variable, '');
      expect(createProgram().parseOptions(args)).toEqual({ operands: names, unknown: [] });
      expect(variables.map((name) => process.env[name])).toEqual(settings.map(({ long }) => `given${long}`));
    }
  }
});
