import { main } from './main.js';
import { runProgram } from './program.js';

void main('flatsat', () => runProgram(process.argv.slice(2)));
