import { beforeAll, describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { OBJECT_CLASSES } from '../../src/sim/debug/kernel-view.js';
import { compileGuest, strip } from '../support/cross-compile.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';

const [LOW, MID, HIGH] = ['0x0a010002', '0x0a010003', '0x0a010005'];

// The two versions describe a bit field in different ways.
describe.runIf(has('sparc64-linux-gnu-gcc')).each(['-gdwarf-2', '-gdwarf-5'])(
  "a kernel's tables with %s",
  (flag) => {
    let image: Buffer;
    beforeAll(() => void (image = compileGuest(flag, 'test/rtems/guests/tables.c')));

    it('give the tasks, and each object with its owner and its waiters in order', () => {
      const kernel = Board.boot(image).kernel();
      expect(kernel.tasks()).toMatchObject([
        { name: 'INIT', state: 'running', cpu: 0 },
        {
          id: LOW,
          priority: 5,
          realPriority: 20,
          waitsFor: { kind: 'mutex', object: null, name: 'heap', owner: MID },
        },
        { id: MID, state: 'blocked', waitsFor: { object: '0x1a010002', name: 'BUS', owner: LOW } },
        { id: HIGH },
      ]);
      expect(kernel.objects('semaphores')).toMatchObject([
        {
          name: 'BUS',
          owner: LOW,
          waiters: [HIGH, MID],
          details: { protocol: 'ceiling', discipline: 'priority' },
        },
      ]);
      expect(Board.boot(strip(image)).kernel()).toBeUndefined();
    });

    it('put the cycle of waiters into a fatal record, without the task that only queues behind it', () => {
      const board = Board.boot(image);
      board.run();
      expect(board.ending.report.deadlock).toEqual({
        tasks: [LOW, MID],
        message: 'L waits for mutex heap, which M holds; M waits for mutex BUS, which L holds.',
      });
    });

    it('can be read whatever has overwritten them', () => {
      const random = new Random(7);
      const board = Board.boot(image);
      const [start, end] = ['low_node', '_Per_CPU_Information'].map((name) => board.symbolAddress(name));
      const intact = board.readMemory(start, end - start);
      const somewhere = () => start + 4 * random.below((end - start) / 4);
      const counts = new Set();
      for (let round = 0; round < 50; round++) {
        board.apply({ kind: 'memory', address: start, bytes: intact });
        for (let count = random.below(30); count >= 0; count--) {
          const bytes = Buffer.alloc(4);
          bytes.writeUInt32BE(random.pick([somewhere(), somewhere(), random.word(), 0]));
          board.apply({ kind: 'memory', address: somewhere(), bytes });
        }
        const objects = OBJECT_CLASSES.flatMap((each) => board.kernel().objects(each));
        const { tasks = [] } = board.report('');
        expect(objects.length + tasks.length).toBeLessThanOrEqual(7);
        counts.add(tasks.length);
      }
      expect(counts.size).toBeGreaterThan(2);
    });
  },
);
