/** What the executive remembers of its network, beside the stack's own state. */
import * as v from 'valibot';
import { count, fields, flag, integer, nullable } from '../../engine/saved-state.js';
import { bytes, timer, upTo } from '../../net/stack/saved-fields.js';
import { stackState } from '../../net/stack/state.js';
import { MAX_FRAME_BYTES } from '../../net/wire/ethernet.js';
import { NetworkJob, SocketLimit } from '../abi/network.js';

export const MAX_ARRIVED_FRAMES = 1024;

const descriptor = fields({
  socket: count,
  wantsSendWakeup: flag,
  wantsReceiveWakeup: flag,
  /** A `select` has waited for it since it last changed. */
  isSelected: flag,
});

const network = fields({
  stack: stackState,
  /** By number, with null for one that is no socket. */
  descriptors: upTo(SocketLimit.MAX_DESCRIPTORS, nullable(descriptor)),
  /** Frames that the network task has not yet taken. */
  arrived: upTo(MAX_ARRIVED_FRAMES, bytes(MAX_FRAME_BYTES)),
  maxArrived: integer(0, MAX_ARRIVED_FRAMES),
  ignoresBroadcasts: flag,
  isTapped: flag,
  /** The routines that the network task is to call. None is here twice. */
  wakeups: upTo(
    2 * SocketLimit.MAX_DESCRIPTORS,
    fields({
      descriptor: integer(0, SocketLimit.MAX_DESCRIPTORS - 1),
      job: v.picklist([NetworkJob.SEND_WAKEUP, NetworkJob.RECEIVE_WAKEUP]),
    }),
  ),
  /** The time of the board's event that wakes the network task. */
  scheduledNs: timer,
});

/** Null until the guest starts its network. */
export const NETWORK_FORMAT = { version: 1, fields: nullable(network) };

export type NetworkState = v.InferOutput<typeof network>;
export type Descriptor = v.InferOutput<typeof descriptor>;
