import type { RunRequest } from '../../contract/types.js';
import { BadInput } from '../../sim/errors.js';
import type { Stimulus } from '../../sim/types.js';
import { actor } from '../../store/actor.js';
import type { RunRecord } from '../../store/runs.js';
import { Loader } from '../boards/loader.js';
import { Seat } from '../boards/seat.js';
import { startingInputs } from '../boards/starting-inputs.js';
import type { Checkpoints } from '../checkpoints/checkpoints.js';
import { clusterRequestOf } from '../clusters/admission.js';
import type { Clusters } from '../clusters/clusters.js';
import { type Context, newId, now } from '../context.js';
import { tooLarge, unusable } from '../errors.js';
import type { Images } from '../images.js';
import { checkScript } from '../judge/script.js';
import { DEFAULT_CONSOLE_BYTES, inMiB, MAX_RUN_INPUT_BYTES } from '../limits.js';
import { boardOptions, definedOf, requireOneOf, requireSameHardware, RUN_LIMITS } from '../options.js';

/** Checks a run when it is asked for, so that a mistake is a refusal and not a verdict. */
export class Admission {
  constructor(
    private readonly context: Context,
    private readonly images: Images,
    private readonly checkpoints: Checkpoints,
    private readonly clusters: Clusters,
  ) {}

  async admit(request: RunRequest, suite: string | null): Promise<RunRecord> {
    requireOneOf(request, ['image', 'checkpoint', 'cluster'], 'A run');
    requireInputFits(Buffer.byteLength(request.input ?? '', 'base64'));
    if (request.script) requireValidScript(request.script);
    startingInputs(request);
    const cluster = clusterRequestOf(this.context, request);
    const { image, machine } = await (cluster
      ? this.clusters.tryOut(request, cluster)
      : this.hardware(request));
    if (request.stimuli?.length) await this.tryStimuli(request);
    return {
      view: {
        id: newId('run'),
        name: request.name ?? null,
        state: 'queued',
        verdict: null,
        cause: null,
        stop: null,
        suite,
        board: null,
        image,
        checkpoint: request.checkpoint ?? null,
        machine,
        priority: request.priority ?? 0,
        limits: { ...RUN_LIMITS, consoleBytes: DEFAULT_CONSOLE_BYTES, ...definedOf(request.limits) },
        instructions: 0,
        simulatedNs: 0,
        wallSeconds: 0,
        consoleBytes: 0,
        createdAt: now(),
        startedAt: null,
        finishedAt: null,
      },
      request,
      owner: actor(),
      finishOrder: null,
      earlierBoard: null,
    };
  }

  /** Only a board can tell whether it has the lines, addresses and registers. */
  private async tryStimuli(request: RunRequest): Promise<void> {
    const { image, from, timingModel } = await new Loader(
      this.context,
      this.images,
      this.checkpoints,
    ).beginning(request);
    const stimuli = request.stimuli as Stimulus[];
    (
      await Seat.take(this.context, { image, from, timingModel, engine: 'interpret', driver: {}, stimuli })
    ).leave();
  }

  private async hardware(request: RunRequest): Promise<{ image: string; machine: string }> {
    if (request.checkpoint !== undefined) {
      const [{ image, state }] = this.checkpoints.manifest(request.checkpoint).boards;
      requireSameHardware(request, state.config);
      return { image, machine: state.config.machine };
    }
    const image = this.images.ref(request.image!);
    const { machine } = await this.context.pool.pick().call('configure', image, boardOptions(request));
    return { image: image.id, machine };
  }
}

export function requireInputFits(bytes: number): void {
  if (bytes <= MAX_RUN_INPUT_BYTES) return;
  throw tooLarge(
    `A run starts with at most ${inMiB(MAX_RUN_INPUT_BYTES)} of input. Send the rest when it runs.`,
  );
}

function requireValidScript(script: NonNullable<RunRequest['script']>): void {
  script.steps.forEach((step, index) => {
    const place = `The script's steps[${index}]`;
    requireOneOf(step, ['expect', 'match', 'send'], place);
    if (step.send !== undefined && step.simulatedSeconds !== undefined) {
      throw unusable(`${place} sends, which takes no time. Put simulatedSeconds on a step that waits.`);
    }
  });
  try {
    checkScript(script);
  } catch (error) {
    throw error instanceof BadInput ? unusable(error.message) : error;
  }
}
