/** A syslog sink (RFC 3164 and 5426). What follows the priority is kept as it came. */
import { formatAddress } from '../wire/address.js';
import type { Service } from './state.js';

export const SYSLOG_PORT = 514;
const MAX_MESSAGE_BYTES = 2048;
const SEVERITIES = 8;
const MAX_PRIORITY = 24 * SEVERITIES - 1;
/** For a message with none: user.notice. */
const DEFAULT_PRIORITY = 13;

export const serveSyslog: Service = ({ state, outputs }, { data, from, board }) => {
  let end = Math.min(data.length, MAX_MESSAGE_BYTES);
  while (end > 0 && '\0\n\r'.includes(String.fromCharCode(data[end - 1]!))) end--;
  const text = Buffer.from(data.subarray(0, end)).toString();
  const [prefix = '', digits] = /^<(\d{1,3})>/.exec(text) ?? [];
  const hasPriority = Number(digits) <= MAX_PRIORITY;
  const priority = hasPriority ? Number(digits) : DEFAULT_PRIORITY;
  outputs.syslog({
    simulatedNs: state.nowNs,
    board,
    address: formatAddress(from.address),
    facility: Math.floor(priority / SEVERITIES),
    severity: priority % SEVERITIES,
    message: hasPriority ? text.slice(prefix.length) : text,
  });
  return true;
};
