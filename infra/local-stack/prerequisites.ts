import { join } from 'node:path';
import { SetupError } from '../../core/errors.js';
import { outputOf } from './run.js';

/** A program that the user has to install. */
export interface Prerequisite {
  /** What to install, and how. */
  advice: string;
  /** The command that runs a version that will do. */
  find(): Promise<string | undefined>;
}

export const java: Prerequisite = {
  advice:
    'Java 17 or later, on PATH or in JAVA_HOME (apt install default-jre-headless; brew install openjdk)',
  async find() {
    const home = process.env.JAVA_HOME;
    for (const command of home ? [join(home, 'bin', 'java'), 'java'] : ['java']) {
      const major = (await outputOf(command, ['-version']))?.match(/ version "(\d+)/)?.[1];
      if (Number(major) >= 17) return command;
    }
    return undefined;
  },
};

export const maven: Prerequisite = {
  advice: "Maven, to fetch Kafka's jars once (apt install maven; brew install maven)",
  find: async () => ((await outputOf('mvn', ['--version'])) === undefined ? undefined : 'mvn'),
};

function notInstalled(missing: Prerequisite[]): SetupError {
  const list = missing.map(({ advice }) => `  - ${advice}`).join('\n');
  return new SetupError(`Some programs are missing. Install these, then try again:\n${list}`);
}

export async function locate(prerequisite: Prerequisite): Promise<string> {
  const command = await prerequisite.find();
  if (command === undefined) throw notInstalled([prerequisite]);
  return command;
}

/** Names all that is missing in one error, so that the user does not learn of it piece by piece. */
export async function checkPrerequisites(prerequisites: Prerequisite[]): Promise<void> {
  const distinct = [...new Set(prerequisites)];
  const found = await Promise.all(distinct.map((prerequisite) => prerequisite.find()));
  const missing = distinct.filter((_, index) => found[index] === undefined);
  if (missing.length > 0) throw notInstalled(missing);
}
