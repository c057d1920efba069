// Runs a bundled command once, and keeps the bytecode of all that it used: node scripts/warm-up.js BUNDLE ARGUMENT…
import { writeFileSync } from 'node:fs';
import v8 from 'node:v8';
import { launch } from './launcher.js';

const [bundle] = process.argv.splice(2, 1);
// A cache holds only under the flags that it was made with, and a command starts with none.
v8.setFlagsFromString = () => {};
const script = launch(bundle);
process.on('exit', () => writeFileSync(`${bundle}.cache`, script.createCachedData()));
