/** Restores each checkpoint on standard input, runs it to the goal, and reports on standard output. */
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';
import { Board } from '../../dist/sim/board.js';

const { image, goal, checkpoints } = deserialize(await buffer(process.stdin));
const results = checkpoints.map(({ json, pages, engine }) => {
  const board = Board.restore(image, JSON.parse(json), (hash) => pages.get(hash), engine);
  let output = '';
  board.onConsole = (byte) => ((output += String.fromCharCode(byte)), false);
  board.run(goal);
  return { output, state: board.snapshot().state, ending: board.ending };
});
process.stdout.write(serialize(results));
