import * as v from 'valibot';
import { bytesAsText, count, fields, integer } from '../../engine/saved-state.js';
import { MAX_UDP_DATA_BYTES } from '../wire/udp.js';
import { FORWARD_WINDOW, type ForwardInput } from './types.js';

const target = { id: count, board: count, port: integer(1, 0xffff) };

/** For inputs that come from a checkpoint's log. */
export const forwardInput: v.GenericSchema<ForwardInput> = v.variant('kind', [
  fields({ kind: v.literal('connect'), ...target }),
  fields({ kind: v.literal('data'), id: count, data: bytesAsText(FORWARD_WINDOW) }),
  fields({ kind: v.literal('credit'), id: count, bytes: count }),
  fields({ kind: v.literal('end'), id: count }),
  fields({ kind: v.literal('abort'), id: count }),
  fields({ kind: v.literal('abort-all') }),
  fields({ kind: v.literal('datagram'), ...target, data: bytesAsText(MAX_UDP_DATA_BYTES) }),
]);
