import { defineMachine } from './define.js';
import { leon3 } from './leon3.js';

/** The parts of the chip that RTEMS needs lie where the generic system has them. */
export const gr712rc = defineMachine({
  ...leon3,
  name: 'gr712rc',
  description: 'The GR712RC, a dual-core LEON3',
  cpus: { default: 2, max: 4 },
  evidence: { symbols: ['leon3_timecounter_get_dsu_time_tag'] },
});
