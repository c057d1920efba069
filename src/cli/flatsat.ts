#!/usr/bin/env node
import { main } from './main.js';
import { runProgram } from './program.js';

await main('flatsat', () => runProgram(process.argv.slice(2)));
