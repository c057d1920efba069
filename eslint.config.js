import eslint from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const UNREPEATABLE =
  'A run must be repeatable: the simulator uses no wall clock, random source or host state.';
const HOST_GLOBALS = 'Date performance process crypto setTimeout setInterval setImmediate fetch Intl'.split(
  ' ',
);

export default defineConfig(
  { ignores: ['dist', 'bench/build', '**/*.generated.ts'] },
  eslint.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/sim/**/*.ts'],
    rules: {
      'no-restricted-globals': ['error', ...HOST_GLOBALS.map((name) => ({ name, message: UNREPEATABLE }))],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: UNREPEATABLE },
        ...HOST_GLOBALS.map((property) => ({ object: 'globalThis', property, message: UNREPEATABLE })),
      ],
      'no-restricted-imports': [
        'error',
        ...['crypto', 'node:crypto'].map((name) => ({
          name,
          allowImportNames: ['createHash', 'hash'],
          message: UNREPEATABLE,
        })),
      ],
    },
  },
);
