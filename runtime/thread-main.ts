/* Where a compute thread starts: the engine's runner, with every stage and the means to import custom ones. */
import '../ml/catalogue/catalogue.js';
import '../recipe/stage-modules.js';
import { decodeStage, requireCustomStages } from '../ml/catalogue/encoding.js';
import { serveShards } from '../ml/runner/thread-server.js';

serveShards({ prepare: requireCustomStages, decode: decodeStage });
