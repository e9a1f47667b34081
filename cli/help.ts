/* The layout of `--help`: commands first, then a command's own options, then the settings that it reads. */
import { Help, type Argument, type Command, type HelpConfiguration, type Option } from 'commander';
import { SettingOption } from './setting-flags.js';

const SETTINGS_HEADING = "Settings (a command's --help explains those that it reads):";

/** The text that ends a command's help. Pass it to `addHelpText('after', …)`. */
export function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? 's' : ''}:\n${commands.map((command) => `  $ ${command}`).join('\n')}`;
}

function ancestors({ parent }: Command): Command[] {
  return parent ? [parent, ...ancestors(parent)] : [];
}

/** A command's name without the program's, such as `runs retry`. */
function pathOf(command: Command): string {
  return command.parent?.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

function isSetting(option: Option): option is SettingOption {
  return option instanceof SettingOption;
}

/** Commander's own list lacks what a command takes from those above it, such as `stack --dir` and the settings. */
function visibleOptions(this: Help, command: Command): Option[] {
  const above = ancestors(command);
  const paths = [command, ...above].map(pathOf);
  const settings = above.pop()?.options.filter(isSetting) ?? [];
  return [
    ...above.flatMap(({ options }) => options),
    ...Help.prototype.visibleOptions.call(this, command).filter((option) => !isSetting(option)),
    ...settings.filter(({ commands }) => commands.some((path) => paths.includes(path))),
  ];
}

/** Commander's own layout puts the commands last. */
function formatHelp(command: Command, help: Help): string {
  const width = help.padWidth(command, help);
  const row = (term: string, text: string): string => help.formatItem(term, width, text, help);
  const argumentRow = (each: Argument): string =>
    row(help.argumentTerm(each), help.argumentDescription(each));
  const commandRow = (each: Command): string =>
    row(help.subcommandTerm(each), help.subcommandDescription(each));
  const optionRow = (each: Option): string => row(help.optionTerm(each), help.optionDescription(each));
  const flagsRow = ([heading, options]: [string, Option[]]): string =>
    row(heading, options.map(({ long }) => long).join(', '));
  const byHeading = (options: Option[]): [string, Option[]][] => [
    ...help.groupItems([], options, (each) => each.helpGroupHeading ?? 'Options:'),
  ];
  const byTask = help.groupItems(
    [],
    help.visibleCommands(command),
    (each) => each.helpGroup() || 'Commands:',
  );
  const list = (heading: string, rows: string[]): string[] => help.formatItemList(heading, rows, help);

  return [
    `Usage: ${help.commandUsage(command)}\n`,
    `${help.boxWrap(help.commandDescription(command), help.helpWidth ?? 80)}\n`,
    ...list('Arguments:', help.visibleArguments(command).map(argumentRow)),
    ...[...byTask].flatMap(([task, commands]) => list(task, commands.map(commandRow))),
    ...byHeading(help.visibleOptions(command)).flatMap(([heading, options]) =>
      list(heading, options.map(optionRow)),
    ),
    ...list(SETTINGS_HEADING, byHeading(command.options.filter(isSetting)).map(flagsRow)),
  ].join('\n');
}

export const HELP_LAYOUT: HelpConfiguration = { visibleOptions, formatHelp };
