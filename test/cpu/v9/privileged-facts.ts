/** Traps, windows, interrupts, timers and the sets of globals. */
import { DATA, SERVICE } from '../random/harness.js';
import { FIX_STACK, FPRS, place, PSTATE, SOFTINT, TRAP } from '../random/v9/harness.js';
import { type Fact, traps, UNMAPPED } from './fact.js';

const { AG, IE, PRIV, AM, PEF, TLE, CLE, MG, IG } = PSTATE;
const USUAL = PRIV | PEF | IE;
const SAVE = `save; ${FIX_STACK};`;
const TOGGLE_USER = `ta ${SERVICE.toggleSupervisor}`;
const TOGGLE = TRAP.software + SERVICE.toggleSupervisor;
const NPT = 1n << 63n;

const tstate = ({ gl = 0, ccr = 0, asi = 0x80, pstate = USUAL, cwp = 0 }) =>
  (BigInt(gl) << 40n) | (BigInt(ccr) << 32n) | (BigInt(asi) << 24n) | BigInt((pstate << 8) | cwp);
/** How far past `label` a logged address lies. */
const distance = (field: string, label: string, to: string) =>
  `ldx ${place(field)}, ${to}; set ${label}, %g4; sub ${to}, %g4, ${to}`;
const WINDOWS_TO_GLOBALS = 'rdpr %cwp, %g1; rdpr %cansave, %g2; rdpr %canrestore, %g3; rdpr %otherwin, %g4';

const TRAPS: Fact[] = [
  {
    says: 'a trap saves CCR, ASI, PSTATE and CWP in TSTATE, and raises TL',
    given: { ccr: 0xa5, asi: 0x89 },
    code: `${SAVE} ta 5; rdpr %tl, %g1`,
    then: {
      ...traps(0x105),
      'trap0.tstate': tstate({ ccr: 0xa5, asi: 0x89, cwp: 1 }),
      'trap0.tl': 1,
      'trap0.cwp': 1,
      'trap0.nested': 0,
      g1: 0,
      ccr: 0xa5,
    },
  },
  {
    says: 'a trap in a delay slot saves the slot in TPC and the target in TNPC',
    code: `ba @target; @slot: unimp; nop; @target: ${distance('trap0.tpc', '@slot', '%g1')}; ${distance('trap0.tnpc', '@target', '%g2')}`,
    then: { ...traps(TRAP.illegal), g1: 0, g2: 0 },
  },
  {
    says: 'a sun4u handler starts privileged, with the FPU on, interrupts and masking off, and the alternate globals',
    machine: 'usiii',
    code: `wrpr ${IE | AM | PRIV}, %pstate; ta 1`,
    then: { ...traps(0x101), 'trap0.pstate': PRIV | PEF | AG },
  },
  {
    says: 'a sun4v handler starts privileged, with the FPU on and interrupts and masking off',
    machine: 'niagara',
    code: `wrpr ${IE | AM | PRIV}, %pstate; ta 1`,
    then: { ...traps(0x101), 'trap0.pstate': PRIV | PEF },
  },
  {
    says: 'a trap above level 0 goes through the second half of the table, and keeps the level below',
    code: `wrpr 1, %tl; wrpr 0x40, %tpc; wrpr 0x33, %tt; ta 2; rdpr %tpc, %g1; rdpr %tt, %g2; rdpr %tl, %g3; wrpr 0, %tl`,
    then: { ...traps(0x102), 'trap0.nested': 1, 'trap0.tl': 2, g1: 0x40, g2: 0x33, g3: 1 },
  },
  {
    says: 'each trap level has its own TPC, TNPC, TSTATE and TT',
    code: `${[1, 2, 3].map((tl) => `wrpr ${tl}, %tl; wrpr ${4 * tl}, %tpc; wrpr ${8 * tl}, %tnpc; wrpr ${tl}, %tstate; wrpr ${tl + 16}, %tt`).join(';')}
      wrpr 2, %tl; rdpr %tpc, %l0; rdpr %tnpc, %l1; rdpr %tstate, %l2; rdpr %tt, %l3; wrpr 1, %tl; rdpr %tpc, %l4; wrpr 0, %tl`,
    then: { l0: 8, l1: 16, l2: 2, l3: 18, l4: 4 },
  },
  {
    says: 'DONE goes to TNPC, and restores CCR, ASI, PSTATE and CWP',
    given: { g1: tstate({ ccr: 0x3c, asi: 0x81, pstate: PRIV | PEF, cwp: 3 }) },
    code: `wrpr 1, %tl; wrpr %g1, %tstate; set @next, %g2; wrpr %g2, %tnpc; wrpr 0, %tpc; done; unimp
      @next: rdpr %cwp, %g1; rdpr %pstate, %g2; rdpr %tl, %g3; wrpr 0, %cwp`,
    then: { g1: 3, g2: PRIV | PEF, g3: 0, ccr: 0x3c, asi: 0x81 },
  },
  {
    says: 'RETRY goes to TPC and then to TNPC',
    given: { g1: tstate({}) },
    code: `wrpr 1, %tl; wrpr %g1, %tstate; set @first, %g2; wrpr %g2, %tpc; set @second, %g2; wrpr %g2, %tnpc; retry
      @first: mov 1, %l0; mov 1, %l1; @second: mov 1, %l2`,
    then: { l0: 1, l1: 0, l2: 1 },
  },
  {
    says: 'DONE, RETRY and the trap stack are illegal at level 0',
    qemu: 'returns from a trap that never was',
    code: 'done; retry; rdpr %tpc, %g1; wrpr 0, %tt',
    then: traps(TRAP.illegal, TRAP.illegal, TRAP.illegal, TRAP.illegal),
  },
  {
    says: 'Tcc tests either set of codes, and takes seven bits of the sum',
    given: { ccr: 0x40, g1: 0x183 },
    code: 'te %icc, 1; te %xcc, 2; tne %xcc, 3; tne %icc, %g1 + 1; tn %xcc, 5',
    then: traps(0x102, 0x104),
  },
  {
    says: 'RDPR, WRPR, DONE and SAVED need privilege',
    code: `${TOGGLE_USER}; rdpr %pil, %g1; wrpr 0, %pil; done; saved`,
    then: traps(TOGGLE, ...Array(4).fill(TRAP.privilegedOpcode)),
  },
  {
    says: 'an ASI below 0x80 needs privilege',
    given: { asi: 0x14, data0: 7 },
    code: `ldxa [${DATA}] 0x14, %g1; ${TOGGLE_USER}; ldxa [${DATA}] 0x14, %g2; ldxa [${DATA} + 0] %asi, %g3`,
    then: { ...traps(TOGGLE, TRAP.privilegedAction, TRAP.privilegedAction), g1: 7, g2: 0, g3: 0 },
  },
  {
    says: 'the FPU needs both PSTATE.PEF and FPRS.FEF',
    code: `wr 0, %fprs; fmovd %f0, %f2; wr ${FPRS.FEF}, %fprs; wrpr ${PRIV}, %pstate; fzero %f0; fba .+8; rd %gsr, %g1`,
    then: traps(...Array(4).fill(TRAP.fpDisabled)),
  },
  {
    says: 'PSTATE.AM drops the upper half of a data address',
    given: { data0: 7, g1: 0x1234n << 32n },
    code: `wrpr ${USUAL | AM}, %pstate; ldx [${DATA} + %g1], %g2; wrpr ${USUAL}, %pstate`,
    then: { g2: 7 },
  },
  {
    says: 'PSTATE.CLE makes an access without an ASI little-endian',
    qemu: 'ignores the bit',
    given: { data0: 0x0102030405060708n },
    code: `wrpr ${USUAL | CLE}, %pstate; ldx [${DATA}], %g1; sth %g1, [${DATA} + 8]; ldxa [${DATA}] 0x80, %g2; wrpr ${USUAL}, %pstate`,
    then: { g1: 0x0807060504030201n, g2: 0x0102030405060708n, data8: 0x0102n << 48n },
  },
  {
    says: 'a trap copies PSTATE.TLE into CLE',
    qemu: 'ignores both bits',
    // The handler's log is little-endian then, but for what it loads and stores again.
    code: `wrpr ${USUAL | TLE}, %pstate; ta 1; wrpr ${USUAL}, %pstate`,
    then: { trapCount: 1n << 56n, 'trap0.tt': 0x0101n << 48n },
  },
  {
    says: 'an address without memory is a data_access_error, unless the ASI is no-fault',
    qemu: 'does not get past them while its MMU is off',
    given: { g1: UNMAPPED, g2: 1, g3: 1 },
    code: 'ldx [%g1], %g2; ldxa [%g1] 0x82, %g3',
    then: { ...traps(TRAP.dataError), g2: 1, g3: 0 },
  },
  {
    says: 'an address above 4 GiB is no alias of memory',
    qemu: 'takes no trap there',
    given: { g1: 1n << 32n, g2: 5 },
    code: `stx %g2, [${DATA} + %g1]; ldx [${DATA} + %g1], %g2`,
    then: { ...traps(TRAP.dataError, TRAP.dataError), data0: 0, g2: 5 },
  },
];

const WINDOWS: Fact[] = [
  {
    says: 'SAVE counts CWP up, and moves a window from CANSAVE to CANRESTORE',
    code: `${SAVE.repeat(3)} restore; ${WINDOWS_TO_GLOBALS}`,
    then: { g1: 2, g2: 4, g3: 2, g4: 0 },
  },
  {
    says: 'the seventh SAVE spills through WSTATE.NORMAL, in the window CWP + 2',
    given: { l0: 7 },
    code: `wrpr 0x2b, %wstate; inc %l0; ${SAVE.repeat(7)} ldx ${place('l0')}, %g6; ${WINDOWS_TO_GLOBALS}`,
    then: {
      ...traps(TRAP.spill + 4 * 3),
      'trap0.cwp': 0,
      'trap0.tstate': tstate({ cwp: 6 }),
      g1: 7,
      g2: 0,
      g3: 6,
      g6: 8,
    },
  },
  {
    says: 'RESTORE fills through WSTATE.NORMAL, in the window CWP - 1',
    given: { 'frame9.l3': 9 },
    code: `wrpr 0x2b, %wstate; restore; mov %l3, %g6; ${WINDOWS_TO_GLOBALS}`,
    then: { ...traps(TRAP.fill + 4 * 3), 'trap0.cwp': 7, g1: 7, g2: 6, g3: 0, g6: 9 },
  },
  {
    says: 'while OTHERWIN is not 0, a spill goes through WSTATE.OTHER, and SAVED counts OTHERWIN down',
    code: `${SAVE.repeat(2)} wrpr 0, %canrestore; wrpr 2, %otherwin; wrpr 0x2b, %wstate; ${SAVE.repeat(5)} ${WINDOWS_TO_GLOBALS}; flushw`,
    then: { ...traps(0xb4, 0xb4, ...Array(5).fill(0x8c)), g2: 0, g3: 5, g4: 1 },
  },
  {
    says: 'while OTHERWIN is not 0, a fill goes through WSTATE.OTHER, and RESTORED counts OTHERWIN down',
    code: `wrpr 5, %cansave; wrpr 1, %otherwin; wrpr 0x2b, %wstate; restore; ${WINDOWS_TO_GLOBALS}`,
    then: { ...traps(0xf4), g2: 6, g3: 0, g4: 0 },
  },
  {
    says: 'FLUSHW spills each window in use, the oldest first, and then does nothing',
    code: `wrpr 1, %wstate; ${SAVE.repeat(2)} flushw; flushw; ${WINDOWS_TO_GLOBALS}`,
    then: { ...traps(0x84, 0x84), 'trap0.cwp': 0, 'trap1.cwp': 1, g1: 2, g2: 6, g3: 0 },
  },
  {
    says: 'SAVE into a window that is not clean takes clean_window, in that window',
    code: `wrpr 1, %cleanwin; ${SAVE.repeat(2)} rdpr %cleanwin, %g1`,
    then: { ...traps(TRAP.cleanWindow), 'trap0.cwp': 2, g1: 2 },
  },
  {
    says: 'RESTORED counts CLEANWIN up, as far as NWINDOWS - 1',
    code: 'wrpr 6, %cleanwin; restore; rdpr %cleanwin, %g1; restore; rdpr %cleanwin, %g2',
    then: { g1: 7, g2: 7 },
  },
  {
    says: 'RETURN takes its target from the old window, and runs its delay slot in the new one',
    given: { 'frame9.l0': 4 },
    code: 'set @back, %l0; return %l0; mov %l0, %g1; unimp; @back: nop',
    then: { g1: 4 },
  },
  {
    says: 'a RETURN to a misaligned address leaves the window as it is',
    qemu: 'has restored the window when it traps',
    code: `${SAVE} return %g0 + 2; rdpr %cwp, %g1`,
    then: { ...traps(TRAP.notAligned), 'trap0.cwp': 1, g1: 1 },
  },
  {
    says: 'OTHERW, NORMALW, ALLCLEAN and INVALW set the window registers',
    machine: 'niagara',
    code: `${SAVE.repeat(2)} otherw; rdpr %otherwin, %l0; rdpr %canrestore, %l1; normalw; rdpr %canrestore, %l2
      wrpr 2, %cleanwin; allclean; rdpr %cleanwin, %l3; invalw; ${WINDOWS_TO_GLOBALS}`,
    then: { 'frame6.l0': 2, 'frame6.l1': 0, 'frame6.l2': 2, 'frame6.l3': 7, g2: 6, g3: 0, g4: 0 },
  },
];

const level = (number: number) => TRAP.interrupt + number;
/** QEMU looks for interrupts between its blocks. */
const SETTLE = 'ba,a .+4; ba,a .+4';
const waitFor = (bit: number) => `@wait: rd %softint, %g1; set ${bit}, %g2; btst %g2, %g1; be @wait; nop`;

const timerFacts = (counter: string, bit: number): Fact[] => [
  {
    says: `%${counter}_cmpr sets its bit of SOFTINT, which interrupts at level 14`,
    code: `wrpr 14, %pil; rd %${counter}, %g1; add %g1, 500, %g3; wr %g3, %${counter}_cmpr; ${waitFor(bit)}
      rd %${counter}, %g4; sub %g4, %g3, %g4; movrgez %g4, 1, %l0; ldx ${place('trapCount')}, %l1; wrpr 13, %pil; ${SETTLE}`,
    then: { ...traps(level(14)), g1: bit, l0: 1, l1: 0 },
  },
  {
    says: `%${counter}_cmpr interrupts straight after the instruction that would read that count`,
    qemu: 'has another clock',
    code: `@read: rd %${counter}, %g1; add %g1, 9, %g1; wr %g1, %${counter}_cmpr; ${'nop;'.repeat(12)} ${distance('trap0.tpc', '@read', '%g1')}`,
    then: { ...traps(level(14)), g1: 4 * 10 },
  },
  {
    says: `%${counter}_cmpr does nothing while INT_DIS is set, and reads back`,
    given: { g3: NPT, g6: 2000 },
    code: `rd %${counter}, %g1; add %g1, 50, %g1; or %g1, %g3, %g1; wr %g1, %${counter}_cmpr
      @wait: brnz %g6, @wait; dec %g6; rd %${counter}_cmpr, %g2; xor %g1, %g2, %g1`,
    then: { g1: 0 },
  },
  {
    says: `%${counter}_cmpr fires on equality, so not for a time that has passed`,
    qemu: 'fires at once',
    code: `rd %${counter}, %g1; wr %g1, %${counter}_cmpr; ${SETTLE}; rd %softint, %g1`,
    then: { g1: 0 },
  },
];

const INTERRUPTS: Fact[] = [
  {
    says: 'SOFTINT can be written, set and cleared',
    code: 'wrpr 15, %pil; wr 0x30, %softint; wr 0x106, %set_softint; wr 0x22, %clear_softint; rd %softint, %g1',
    then: { g1: 0x114 },
  },
  {
    says: 'an interrupt waits until its level is above PIL, and the highest comes first',
    code: `wrpr 9, %pil; wr 0x228, %set_softint; ${SETTLE}; ldx ${place('trapCount')}, %g1; wrpr 3, %pil; ${SETTLE}; rd %softint, %g2`,
    then: { ...traps(level(9), level(5)), g1: 0, g2: 8 },
  },
  {
    says: 'level 15 can be masked too',
    given: { g1: 0x8000 },
    code: `wrpr 15, %pil; wr %g1, %set_softint; ${SETTLE}; ldx ${place('trapCount')}, %g1; wrpr 14, %pil; ${SETTLE}`,
    then: { ...traps(level(15)), g1: 0 },
  },
  {
    says: 'an interrupt waits for PSTATE.IE, and then comes at once',
    code: `wrpr ${USUAL & ~IE}, %pstate; wr 4, %set_softint; ${SETTLE}; wrpr ${USUAL}, %pstate
      @next: ${SETTLE}; ${distance('trap0.tpc', '@next', '%g1')}`,
    then: { ...traps(level(2)), g1: 0 },
  },
  {
    says: 'an interrupt that was cleared before it could be taken is gone',
    code: `wrpr 15, %pil; wr 4, %set_softint; wr 4, %clear_softint; wrpr 0, %pil; ${SETTLE}`,
    then: {},
  },
  {
    says: 'PIL keeps four bits',
    qemu: 'keeps more',
    code: 'wrpr 0x4e, %pil; rdpr %pil, %g1',
    then: { g1: 14 },
  },
  ...timerFacts('tick', SOFTINT.tick),
  ...timerFacts('stick', SOFTINT.stick),
  {
    says: 'TICK and STICK count cycles from what was written, each by itself',
    qemu: 'has another clock',
    code: 'wrpr 1000, %tick; wr 2000, %stick; nop; rd %tick, %g1; rd %stick, %g2; rdpr %tick, %g3',
    then: { g1: 1003, g2: 2003, g3: 1005 },
  },
  {
    says: 'user code may read TICK only while NPT is clear, and never SOFTINT',
    qemu: 'lets it read both',
    given: { g1: NPT },
    code: `wrpr %g1, %tick; ${TOGGLE_USER}; rd %tick, %g2; rd %stick, %g0; rd %softint, %g3; ${TOGGLE_USER}; wrpr 0, %tick`,
    then: { ...traps(TOGGLE, TRAP.privilegedAction, TRAP.privilegedOpcode, TOGGLE), g2: 0 },
  },
];

const GLOBALS: Fact[] = [
  {
    says: 'AG, MG and IG each select globals of their own, and %g0 is 0 in all',
    machine: 'usiii',
    given: { g3: 9 },
    code: `${[AG, MG, IG].map((set, n) => `wrpr ${PRIV | set}, %pstate; mov ${n + 1}, %g3; mov 1, %g0`).join(';')}
      ${[AG, MG, IG].map((set, n) => `wrpr ${PRIV | set}, %pstate; add %g3, %g0, %l${n}`).join(';')}; wrpr ${USUAL}, %pstate`,
    then: { g3: 9, l0: 1, l1: 2, l2: 3 },
  },
  {
    says: 'a trap leaves the interrupt globals alone, and DONE returns to them',
    machine: 'usiii',
    code: `wrpr ${PRIV | IG}, %pstate; mov 5, %g1; ta 1; mov %g1, %l0; wrpr ${USUAL}, %pstate`,
    then: { ...traps(0x101), 'trap0.pstate': PRIV | PEF | AG, l0: 5, g1: 0 },
  },
  {
    says: 'a sun4u has no GL, and VER names the CPU, MAXTL and the windows',
    machine: 'usiii',
    code: 'rdpr %gl, %g2; rdpr %ver, %g1; srlx %g1, 32, %g2; and %g1, 0xfff, %g1',
    then: { ...traps(TRAP.illegal), g1: 0x507, g2: 0x003e0014 },
  },
  {
    says: 'each global level has globals of its own',
    machine: 'niagara',
    given: { g3: 9 },
    code: `${[1, 2].map((gl) => `wrpr ${gl}, %gl; mov ${gl}, %g3`).join(';')}
      ${[1, 2].map((gl) => `wrpr ${gl}, %gl; mov %g3, %l${gl}`).join(';')}; rdpr %gl, %l3; wrpr 0, %gl`,
    then: { g3: 9, l1: 1, l2: 2, l3: 2 },
  },
  {
    says: 'a trap saves GL in TSTATE and raises it, and DONE restores it',
    machine: 'niagara',
    code: 'wrpr 1, %gl; mov 5, %g1; ta 1; mov %g1, %l0; rdpr %gl, %l1; wrpr 0, %gl',
    then: { ...traps(0x101), 'trap0.tstate': tstate({ gl: 1 }), l0: 5, l1: 1 },
  },
  {
    says: 'a sun4v has no PSTATE.AG, MG or IG',
    machine: 'niagara',
    code: `wrpr ${USUAL | AG | MG | IG}, %pstate; rdpr %pstate, %g1`,
    then: { g1: USUAL },
  },
];

export const PRIVILEGED_FACTS = [...TRAPS, ...WINDOWS, ...INTERRUPTS, ...GLOBALS];
