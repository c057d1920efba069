#!/usr/bin/env node
import { main } from './main.js';
import { sisCommand } from './sis.js';

await main('flatsat-sis', () => sisCommand(process.argv.slice(2)));
