/** The ELF note by which an image asks for the built-in executive. */
import { BadInput } from '../errors.js';
import type { Image } from '../image/image.js';
import { ABI_VERSION, NOTE } from './abi/constants.js';

/** Throws `BadInput` if the image was built for another version of the executive. */
export function wantsExecutive({ notes }: Image): boolean {
  const note = notes.find(({ owner, type }) => owner === NOTE.owner && type === NOTE.type);
  if (!note) return false;
  const version = note.description.length >= 4 ? Buffer.from(note.description).readUInt32BE() : 0;
  if (version === ABI_VERSION) return true;
  throw new BadInput(
    `The image was built for version ${version} of the built-in executive's ABI, and this flatsat has version ` +
      `${ABI_VERSION}. Compile it again with this flatsat's "flatsat cc".`,
  );
}
