/** As much of Telnet (RFC 854, 857 and 858) as makes a client send each key as it is typed, and leave the echo to the guest. */
import { Transform } from 'node:stream';

const Command = { endOfOption: 240, option: 250, will: 251, dont: 254, escape: 255 };
const Option = { echo: 1, suppressGoAhead: 3 };
const NUL = 0x00;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;

export const TELNET_GREETING = Uint8Array.from(
  [Option.echo, Option.suppressGoAhead].flatMap((option) => [Command.escape, Command.will, option]),
);

export function toTelnet(): Transform {
  return new Transform({
    transform: (chunk: Buffer, _encoding, done) =>
      done(null, Buffer.from(chunk.toString('latin1').replaceAll('\xff', '\xff\xff'), 'latin1')),
  });
}

/** Drops commands, and makes one byte of the Return key. */
export function fromTelnet(): Transform {
  let state: 'text' | 'afterReturn' | 'command' | 'optionName' | 'option' | 'optionEnd' = 'text';

  function isText(byte: number): boolean {
    const before = state;
    if (before === 'option' || before === 'optionEnd') {
      if (before === 'optionEnd') state = byte === Command.endOfOption ? 'text' : 'option';
      else if (byte === Command.escape) state = 'optionEnd';
      return false;
    }
    state = 'text';
    if (before === 'optionName') return false;
    if (before === 'command') {
      if (byte === Command.option) state = 'option';
      if (byte >= Command.will && byte <= Command.dont) state = 'optionName';
      return byte === Command.escape;
    }
    if (byte === Command.escape) state = 'command';
    if (byte === RETURN) state = 'afterReturn';
    return state !== 'command' && !(before === 'afterReturn' && (byte === NUL || byte === LINE_FEED));
  }

  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      const text = chunk.filter(isText);
      done(null, text.length > 0 ? text : undefined);
    },
  });
}
