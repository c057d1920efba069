import { Program } from '../../sim/analysis/program.js';
import { BudgetGuard } from '../../sim/analysis/timeline/budget.js';
import type { Board } from '../../sim/board.js';
import type { Guard } from '../driver/examiner.js';
import type { LatencyBudget } from './tools.js';

/** Holds a run's board to its latency budget. Throws `BadInput` for one that the image cannot be held to. */
export function guardLatency(board: Board, image: Uint8Array, budget: LatencyBudget): Guard {
  return new BudgetGuard(board, new Program(image, board.config, board.instructionSet), budget);
}
