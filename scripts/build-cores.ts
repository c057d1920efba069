// Writes the interpreter of each machine, with its default memory, into a folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Board } from '../src/sim/board.js';
import { takeCoresFrom } from '../src/sim/engine/core-module.js';
import { listMachines } from '../src/sim/machines/index.js';

const ONE_INSTRUCTION = new Uint8Array(4);
const folder = process.argv[2]!;

takeCoresFrom((name, generate) => {
  const bytes = generate();
  writeFileSync(join(folder, `${name}.wasm`), bytes);
  return bytes;
});
for (const { name, memoryMap } of listMachines()) {
  const ram = memoryMap.find(({ kind }) => kind === 'ram')!;
  Board.boot(ONE_INSTRUCTION, { machine: name, loadAddress: Number(ram.base) });
}
