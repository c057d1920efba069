/** GDB on real RTEMS. What it reads from the kernel's structures by itself is the oracle for the reader of tasks. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { useService } from '../support/api.js';
import { has } from '../support/needs.js';
import { hasRtems, rtemsExes } from '../support/rtems-exes.js';
import { converse } from './gdb.js';

const api = useService();

async function portFor(file: string) {
  const { id } = await api.post('/v1/boards', { image: await api.upload(readFileSync(file)), paused: true });
  return (await api.post(`/v1/boards/${id}/gdb`)).port;
}

describe.each(['leon3', 'gr740', 'niagara'])('RTEMS for %s', (bsp) => {
  const ticker = hasRtems(bsp) && has('gdb-multiarch') ? rtemsExes(bsp).get('ticker') : undefined;

  it.runIf(ticker)('shows its tasks as threads, and goes back to a write in another', async () => {
    const outputs = await converse(ticker, await portFor(ticker), /./, [
      ['break rtems_task_wake_after'],
      ['ignore 1 3'],
      ['continue', /"TA1" hit Breakpoint 1/],
      ['print/x _RTEMS_tasks_Information.Objects.local_table[2]->id', /= 0xa010003\n/],
      [
        'print ((Thread_Control *) _RTEMS_tasks_Information.Objects.local_table[2])->Timer.Watchdog.expire - _Watchdog_Ticks_since_boot',
      ],
      ['info threads', /"IDLE"/, /"TA2" \(0x0a010003, priority 1, sleeps/],
      [
        'thread apply all backtrace',
        /"TA3"[^"]*rtems_task_wake_after.*\n.*Test_task/,
        /"IDLE"[^"]*_Thread_Entry_adaptor_idle/,
      ],
      ['delete'],
      ['watch _Watchdog_Ticks_since_boot'],
      ['reverse-continue', /"IDLE" hit Hardware watchpoint/, /_Watchdog_Tick/],
    ]);
    const ticks = /= (\d+)/.exec(outputs[5])[1];
    expect(outputs[6]).toContain(`0x0a010003, priority 1, sleeps for ${ticks} more ticks`);
  });
});

describe.runIf(hasRtems())("real RTEMS's objects", () => {
  // The names and attributes are those that the test's source gives.
  it.runIf(rtemsExes().has('sp13'))('include the message queues of sp13', () => {
    const board = Board.boot(readFileSync(rtemsExes().get('sp13')));
    board.run({ address: board.symbolAddress('Task_1') });
    expect(board.kernel().objects('messageQueues')).toMatchObject([
      { name: 'Q1  ', details: { discipline: 'fifo', maxPending: 100, maxMessageBytes: 16 } },
      { name: 'Q2  ', details: { discipline: 'priority', maxPending: 10 } },
      { name: 'Q3  ', details: { maxPending: 100 } },
    ]);
  });
});
