/** Imports point one way: cli → api → farm → lab → store, and lab → sim. Check with `npm run boundaries`. */

const layer = (...names) => `^src/(${names.join('|')})/`;
const packages = (...names) => `(^|/)node_modules/(${names.join('|')})/`;
const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

/** Plain data and helpers that every layer shares with the simulator. */
const SIM_VOCABULARY = '^src/sim/(types|errors|units|hex)\\.ts$';

export default {
  forbidden: [
    forbid(
      'no-cycles',
      'Modules load in one order.',
      {},
      { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    ),
    forbid('resolvable', 'Every import names something that exists.', {}, { couldNotResolve: true }),
    forbid(
      'no-dev-dependencies',
      'An installed package has only its dependencies.',
      { path: '^src/' },
      { dependencyTypes: ['npm-dev', 'npm-no-pkg'], dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'sim-stands-alone',
      'The simulator knows nothing of the service.',
      { path: layer('sim') },
      { path: ['^src/(?!sim/)', packages('fastify', '@fastify', 'better-sqlite3', 'pino')] },
    ),
    forbid(
      'sim-has-no-host',
      "A guest must not reach the host's files, network or clocks.",
      { path: layer('sim') },
      {
        dependencyTypes: ['core'],
        pathNot: '^(node:)?(assert|assert/strict|buffer|crypto|zlib|path|path/posix|v8)$',
      },
    ),
    forbid(
      'engine-knows-no-instruction-set',
      'Further CPUs are further tables on the same engine.',
      { path: layer('sim/engine') },
      { path: layer('sim/cpu', 'sim/devices', 'sim/machines', 'sim/rtems') },
    ),
    forbid(
      'only-lab-simulates',
      'Other layers reach boards through the lab.',
      { path: '^src/(?!sim/|lab/)' },
      { path: layer('sim'), pathNot: SIM_VOCABULARY },
    ),
    forbid(
      'only-store-has-sql',
      'SQL lives in the store.',
      { path: '^src/(?!store/)' },
      { path: packages('better-sqlite3') },
    ),
    forbid(
      'only-api-has-http',
      'Fastify lives in the API.',
      { path: '^src/(?!api/)' },
      { path: packages('fastify', '@fastify') },
    ),
    forbid(
      'only-lab-stores',
      'Other layers reach the store through the lab.',
      { path: '^src/(?!store/|lab/)' },
      { path: layer('store') },
    ),
    forbid(
      'store-imports-down',
      'The store serves the lab.',
      { path: layer('store') },
      { path: layer('lab', 'farm', 'api', 'cli') },
    ),
    forbid(
      'lab-imports-down',
      'The lab serves the API.',
      { path: layer('lab') },
      { path: layer('farm', 'api', 'cli') },
    ),
    forbid('farm-imports-down', 'The farm serves the API.', { path: layer('farm') }, { path: layer('api') }),
    forbid(
      'only-farm-has-redis',
      'BullMQ lives in the farm.',
      { path: '^src/(?!farm/)' },
      { path: packages('bullmq', 'ioredis') },
    ),
    forbid(
      'nothing-imports-cli',
      'The command line is the top layer.',
      { path: '^src/(?!cli/)' },
      { path: layer('cli') },
    ),
    forbid(
      'client-stands-alone',
      'Users import the client without loading the service.',
      { path: layer('client') },
      { path: '^src/(?!client/)', dependencyTypesNot: ['type-only'] },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    preserveSymlinks: true,
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default'],
    },
  },
};
