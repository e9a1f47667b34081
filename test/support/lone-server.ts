import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { address, freePorts } from '../../infra/local-stack/ports.js';
import { startGroup, stopGroup } from '../../infra/local-stack/processes.js';
import { SERVERS, untilReady, type ServerName } from '../../infra/local-stack/servers/index.js';
import { temporaryFolder } from './folder.js';

/** A server for one test alone, so that it may take it down. It keeps its data and its port over a kill. */
export async function loneServer(name: ServerName) {
  const [folder, ports] = [temporaryFolder(), await freePorts(SERVERS[name].portCount)];
  const launch = await (await SERVERS[name].install({}))(ports, folder);
  let group;
  const start = async () => {
    group = await startGroup(launch, folder, join(folder, 'server.log'));
    await untilReady(name, ports[0], {});
  };
  const kill = () => stopGroup(group, 'SIGKILL');
  onTestFinished(kill);
  await start();
  return { address: address(ports[0]), kill, start };
}
