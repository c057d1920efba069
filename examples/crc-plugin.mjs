// A plug-in with two instructions for the CRC-16 of CCSDS frames. crc.c uses them.
const POLYNOMIAL = 0x1021;
const PRESET = 0xffff;
const MAX_BYTES = 65536;

function update(crc, byte) {
  crc ^= byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? POLYNOMIAL : 0)) & 0xffff;
  return crc;
}

/** @type {import('flatsat/plugin').Plugin} */
export default {
  apiVersion: 1,
  name: 'crc',
  instructionSet: {
    create(host) {
      // A restore replaces `state`, so it is always reached through the part.
      /** @type {import('flatsat/plugin').Part<{ crc: number }>} */
      const part = {
        state: { crc: PRESET },
        instructions: {
          // crc_add(bytes, length)
          0x180({ args: [address, length] }) {
            const bytes = length <= MAX_BYTES && host.dma.read(Number(address), Number(length));
            if (!bytes) return host.halt(`crc_add takes up to ${MAX_BYTES} bytes of memory`);
            part.state.crc = bytes.reduce(update, part.state.crc);
          },
          // crc_take() gives the CRC, and starts the next.
          0x181(call) {
            call.setResult(part.state.crc);
            part.state.crc = PRESET;
          },
        },
      };
      return part;
    },
  },
};
