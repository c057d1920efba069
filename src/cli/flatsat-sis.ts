import { main } from './main.js';
import { sisCommand } from './sis.js';

void main('flatsat-sis', () => sisCommand(process.argv.slice(2)));
