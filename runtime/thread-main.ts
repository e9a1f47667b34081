/* Where a compute thread starts: the engine's part, with the means to import custom stages. */
import '../recipe/stage-modules.js';
import '../ml/runner/thread-server.js';
