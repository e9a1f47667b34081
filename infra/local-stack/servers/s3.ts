import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { ServiceError } from '../../../core/errors.js';
import { address, LOOPBACK } from '../ports.js';
import { cachedVenv, venvPrerequisites } from '../python.js';
import { LOCALSTACK_REQUIREMENTS } from './localstack-requirements.js';
import { PROBE_TIMEOUT_MS, type Server } from './server.js';

export const BUCKET = 'millrace';

/** S3 alone, with nothing sent out or fetched. */
export const S3_ONLY = {
  SERVICES: 's3',
  EAGER_SERVICE_LOADING: '1',
  DISABLE_EVENTS: '1',
  DNS_ADDRESS: 'false',
  SKIP_SSL_CERT_DOWNLOAD: '1',
  AWS_EC2_METADATA_DISABLED: 'true',
};

const venv = { name: 'localstack', requirements: LOCALSTACK_REQUIREMENTS };

/**
 * LocalStack's entry point, after four repairs that it has no settings for:
 * - its S3 imports `warnings.deprecated`, which Python 3.12 lacks;
 * - it drops the host of GATEWAY_LISTEN, and would listen on every interface;
 * - it would ask DNS for `s3.127.0.0.1`;
 * - it would spend most of its start on indexing every other service of AWS.
 */
const MAIN = `
import functools, typing_extensions, warnings
from twisted.internet import endpoints
warnings.deprecated = typing_extensions.deprecated
endpoints.TCP4ServerEndpoint.__init__ = functools.partialmethod(
    endpoints.TCP4ServerEndpoint.__init__, interface="${LOOPBACK}")
from localstack.utils.aws import aws_stack
aws_stack.CACHE_S3_HOSTNAME_DNS_STATUS = False
from localstack.aws import spec
spec.list_services = lambda: [spec.load_service("s3")]
from localstack.runtime.main import main
main()
`;

/** LocalStack checks no signatures, so plain HTTP will do. */
async function requestBucket(method: string, port: number): Promise<void> {
  const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS);
  const sent = request({ method, host: LOOPBACK, port, path: `/${BUCKET}`, agent: false, signal }).end();
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  response.destroy();
  if (response.statusCode !== 200)
    throw new ServiceError(`${method} /${BUCKET} gave ${response.statusCode ?? 0}.`);
}

export const s3: Server = {
  title: 'S3',
  portCount: 1,
  prerequisites: () => venvPrerequisites(venv),

  async install(task) {
    const programs = await cachedVenv(venv, task);
    return async ([port], data) => {
      await writeFile(join(data, 'run-localstack.py'), MAIN);
      return {
        command: join(programs, 'python'),
        args: ['-u', 'run-localstack.py'],
        env: {
          ...S3_ONLY,
          GATEWAY_LISTEN: address(port),
          LOCALSTACK_HOST: address(port),
          FILESYSTEM_ROOT: data,
          HOME: data,
          // It would pass the folder's name through a shell.
          CLEAR_TMP_FOLDER: '0',
          // Inside any container, LocalStack would take it for its own: ping Docker's bridge and call its socket.
          OVERRIDE_IN_DOCKER: '0',
          DOCKER_BRIDGE_IP: LOOPBACK,
          PATH: programs,
        },
      };
    };
  },

  // In us-east-1, creating a bucket that one owns succeeds and leaves it as it is.
  prepare: (port) => requestBucket('PUT', port),
  probe: (port) => requestBucket('HEAD', port),
};
