import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import { examples } from '../help.js';
import { untilStopped } from '../stop-signal.js';

interface Flags {
  host: string;
  port: number;
  allowHost?: string[];
  temporalUi?: string;
}

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a whole number up to 65535, or 0 for any free port.');
}

/** Node takes an empty host for every address. */
function host(text: string): string {
  if (/^[\w.:-]+$/.test(text)) return text;
  throw new InvalidArgumentError('Give an address or a name, such as 127.0.0.1.');
}

function hostNames(text: string, earlier: string[] = []): string[] {
  if (/^[\w.-]+(,[\w.-]+)*$/.test(text)) return [...earlier, ...text.split(',')];
  throw new InvalidArgumentError('Give names alone, with no scheme and no port.');
}

function ui({ allowHost, temporalUi, ...address }: Flags): Promise<void> {
  return untilStopped(async (signal) => {
    const [{ storeLocation }, { openStore }, { serveUi }, { workflowsUrl }, { withStatus }] =
      await Promise.all([
        import('../../infra/settings.js'),
        import('../../infra/object-store/open-store.js'),
        import('../../ui/server.js'),
        import('../temporal-link.js'),
        import('../runs/status.js'),
      ]);
    const store = await openStore(storeLocation());
    // A store that cannot be read is better told of here than in the browser.
    await store.list('models');
    const source = { store, withStatus, workflowsUrl: workflowsUrl(temporalUi) };
    const server = await serveUi({ ...address, ...source, allowedHosts: allowHost });
    if (!server.isLoopback)
      console.error(
        'Warning: the page has no login. Whoever can reach this port can read the runs and use the models.',
      );
    console.error(`Showing ${store.locate()} until Ctrl-C, at:`);
    console.log(server.url);
    if (!signal.aborted) await once(signal, 'abort');
    server.close();
  });
}

export function addUiCommand(program: Command): void {
  program
    .command('ui')
    .description("show the store's runs, trials and models in a browser, until stopped")
    .option('--port <port>', 'the port to serve on; 0 for any free one', port, 4280)
    .option('--host <address>', "the port's address", host, '127.0.0.1')
    .option(
      '--allow-host <name,...>',
      'other names that the page may be reached by, as behind a proxy',
      hostNames,
    )
    .option('--temporal-ui <url>', "Temporal's UI, for links; unset: a local server's [MILLRACE_TEMPORAL_UI]")
    .addHelpText('after', examples('millrace ui', 'millrace ui --store s3://bucket/prefix --port 8080'))
    .action(ui);
}
